#include <fmt/format.h>

#include "host/experiment/experiment.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

/// The flags that turn an exported matrix into the code again, or else none.
std::optional<std::string> flags_for(const ExportedCode& exported, bool has_puncturing_line) {
  const Code& code = exported.code;
  const std::vector<int>& punctured = exported.matrix.punctured_blocks;
  CodeSize size = size_of(code);
  const Code nearest = first_bits_code(size, punctured);
  if (nearest.sent() != code.sent() || nearest.information() != code.information()) {
    return std::nullopt;
  }
  std::string flags = code.fillers() != 0 ? fmt::format(" --shorten {}", code.fillers()) : "";
  if (!has_puncturing_line && !punctured.empty()) {
    flags += " --puncture-blocks " + format_list(punctured);
  }
  size.n = 0;
  return first_bits_code(size, punctured).n() != code.n()
             ? fmt::format("{} --n {}", flags, code.n())
             : flags;
}

/// The file, and the name under which it is read as it is written.
std::pair<std::string, MatrixFormat> file_of(const Matrix& matrix, ExportFormat format) {
  try {
    switch (format) {
      case ExportFormat::kQc:
        return {format_qc(matrix), MatrixFormat::kQc};
      case ExportFormat::kMatrixMarket:
        return {format_matrix_market(matrix), MatrixFormat::kMatrixMarket};
      case ExportFormat::kNpy:
        return {format_npy(matrix), MatrixFormat::kNpy};
      default:
        return {format_alist(matrix), MatrixFormat::kAlist};
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("--export: {}", error.what()));
  }
}

bool speaks_for_itself(const std::string& file, const Matrix& matrix) {
  try {
    return parse_matrix(file, "").rows == matrix.rows;
  } catch (const InputError&) {
    return false;
  }
}

/// Says what the code and its pattern file have that a matrix's file has no place for.
void warn_of_losses(const PatternFile& pattern, const ExportedCode& exported, bool lifted,
                    Monitor& monitor) {
  constexpr std::string_view kCure = "--out DIR saves the matrix with a pattern file for it";
  // A matrix's redundancy versions start elsewhere than 5G's, so --retransmit is no cure.
  if (pattern.code.transmissions() > 1) {
    monitor.warn(
        fmt::format("the format cannot say what is sent in the HARQ retransmissions, and "
                    "--retransmit may give others on a matrix; {}",
                    kCure));
  } else if (const auto flags = flags_for(exported, !lifted); !flags) {
    monitor.warn(fmt::format("the format cannot say what this pattern sends; {}", kCure));
  } else if (!flags->empty()) {
    monitor.warn("the format cannot say all that is sent; for the same code, read it with" +
                 *flags);
  }
  const bool is_by_layer =
      !pattern.layer_order.empty() || pattern.offsets.rows() > 1 || pattern.scales.rows() > 1;
  if (is_by_layer && lifted) {
    monitor.warn(
        "the format has no layers, so the layer order and any offsets or scales by layer are lost; "
        "use --export qc with --out DIR");
  } else if (is_by_layer || pattern.offset || pattern.scale || !pattern.offsets.empty() ||
             !pattern.scales.empty()) {
    monitor.warn(
        fmt::format("the format has no place for a layer order, offsets or scales; {}", kCure));
  }
}

void export_matrix(CodeResult& result, ExportFormat format, Monitor& monitor) {
  const bool lifted = format != ExportFormat::kQc;
  const ExportedCode exported = export_code(result.pattern.code, lifted);
  MatrixFormat read_as{};
  std::tie(result.exported, read_as) = file_of(exported.matrix, format);
  if (!speaks_for_itself(result.exported, exported.matrix)) {
    monitor.warn(
        fmt::format("the file could be taken for another code; read it with --matrix-format {}",
                    name_of(read_as)));
  }
  warn_of_losses(result.pattern, exported, lifted, monitor);
  PatternFile& pattern = result.matrix_pattern.emplace(result.pattern);
  pattern.code = exported.code;
  if (lifted) {
    pattern.layer_order.clear();
    for (Weights* weights : {&pattern.offsets, &pattern.scales}) {
      *weights = weights->rows() > 1 ? Weights() : *weights;
    }
  }
}

}  // namespace

CodeResult run(Simulator& simulator, const CodeRequest& request) {
  const System& system = request.subject.system;
  CodeResult result{
      .request = request,
      .info = run_info(simulator, std::nullopt, false),
      .pattern = {.code = system.code(),
                  .layer_order = system.decoder.layer_order,
                  .offset = request.offset,
                  .scale = request.scale,
                  .offsets = request.offsets,
                  .scales = request.scales},
      .graph = request.export_format ? std::nullopt : std::optional(summarize(*system.graph))};
  if (request.export_format && !request.matrix_reading.empty()) {
    simulator.monitor().note("the matrix was read as: " + request.matrix_reading);
  }
  if (request.export_format == ExportFormat::kPattern) {
    result.exported = format_pattern(result.pattern);
  } else if (request.export_format) {
    export_matrix(result, *request.export_format, simulator.monitor());
  }
  return result;
}

}  // namespace spat
