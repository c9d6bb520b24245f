#include "host/record/vector_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <functional>

#include "host/record/system_records.hpp"

namespace spat {
namespace {

constexpr int kIndexBits = 32;

/// One value a line, which is all that both $readmemh and $fscanf take.
class VectorFile {
 public:
  VectorFile(std::string_view stem, Radix radix, int bits)
      : file_{.name = fmt::format("{}.{}", stem, radix == Radix::kHex ? "hex" : "txt")},
        radix_(radix),
        bits_(bits) {}

  template <class Values>
  void add(const Values& values) {
    const auto out = std::back_inserter(file_.text);
    for (const std::int64_t value : values) {
      if (radix_ == Radix::kDecimal) {
        fmt::format_to(out, "{}\n", value);
      } else if (bits_ == kIndexBits) {
        fmt::format_to(out, "{:x}\n", value);
      } else {
        const std::int64_t modulus = std::int64_t{1} << bits_;
        fmt::format_to(out, "{:0{}x}\n", (value + modulus) % modulus, (bits_ + 3) / 4);
      }
    }
  }

  OutputFile take() { return std::move(file_); }

 private:
  OutputFile file_;
  Radix radix_;
  int bits_;
};

/// What a test bench needs to size its memories.
Json vector_sizes(const VectorsResult& result) {
  const System& system = result.request.subject.system;
  const FixedPoint fixed = fixed_point_of(system.decoder);
  int all_iterations = 0;
  for (const IntegerTrace& trace : result.traces) {
    all_iterations += trace.iterations;
  }
  int degree = 0;
  for (int check = 0; check < system.checks(); ++check) {
    degree = std::max(degree, static_cast<int>(system.graph->checks[check].size()));
  }
  return {{"frames", result.traces.size()},
          {"k", system.k()},
          {"variables", system.graph->variables()},
          {"layers", result.order.layers()},
          {"checks", system.checks()},
          {"edges", system.edges()},
          {"max_check_degree", degree},
          {"layered", system.decoder.schedule == Schedule::kLayered ? 1 : 0},
          {"max_iterations", system.decoder.iterations},
          {"all_iterations", all_iterations},
          {"channel_bits", fixed.channel_bits},
          {"message_bits", fixed.message_bits},
          {"posterior_bits", fixed.posterior_bits},
          {"message_limit", result.order.message_limit},
          {"posterior_limit", result.order.posterior_limit},
          {"posterior_steps", result.order.posterior_steps}};
}

std::string verilog_header(const VectorsResult& result) {
  const System& system = result.request.subject.system;
  std::string text = fmt::format("// test vectors, format {}\n// code: {}\n// decoder: {}\n",
                                 kResultFormat, describe(system.code()), describe(system.decoder));
  const Json sizes = vector_sizes(result);
  for (const auto& [key, value] : sizes.items()) {
    std::string name = key;
    std::ranges::transform(name, name.begin(), [](char letter) { return std::toupper(letter); });
    text += fmt::format("localparam integer {} = {};\n", name, value.dump());
  }
  return text;
}

}  // namespace

Json vector_fields(const VectorsResult& result) {
  const VectorsRequest& request = result.request;
  Json frames = Json::array();
  for (const IntegerTrace& trace : result.traces) {
    const DrawnFrame& frame = result.frames[frames.size()];
    frames.push_back(
        {{"frame", frame.number},
         {"iterations", trace.iterations},
         {"syndrome_ok", trace.checks_hold},
         {"correct",
          frame.information.empty() ? Json() : Json(frame.information == trace.decisions)}});
  }
  Json fields = system_json(request.subject.system);
  fields.update({{"snr_db", request.llrs.empty() ? Json(request.snr_db) : Json()},
                 {"radix", name_of(request.radix)},
                 {"sizes", vector_sizes(result)},
                 {"frames", std::move(frames)}});
  return fields;
}

std::vector<OutputFile> vector_files(const VectorsResult& result) {
  const System& system = result.request.subject.system;
  const FixedPoint fixed = fixed_point_of(system.decoder);
  const UpdateOrder& order = result.order;
  Json fields = vector_fields(result);
  fields["seed"] = result.info.seed ? Json(*result.info.seed) : Json();
  std::vector<OutputFile> files{
      {.name = "vectors.vh", .text = verilog_header(result)},
      {.name = "vectors.json",
       .text = format_by_key(record_with(VectorsRequest::kCommand, fields))}};
  for (const auto& [stem, values] : {std::pair("positions", &system.graph->positions),
                                     {"layer-rows", &order.rows},
                                     {"layer-starts", &order.layer_starts},
                                     {"check-starts", &order.check_starts},
                                     {"check-leaves", &order.has_leaf},
                                     {"edge-variables", &order.variables},
                                     {"offsets", &order.offsets},
                                     {"scales", &order.scales}}) {
    VectorFile file(stem, result.request.radix, kIndexBits);
    file.add(*values);
    files.push_back(file.take());
  }
  const auto add_each = [&](std::string_view stem, int bits, const auto& frames, const auto& part) {
    VectorFile file(stem, result.request.radix, bits);
    for (const auto& frame : frames) {
      file.add(std::invoke(part, frame));
    }
    files.push_back(file.take());
  };
  add_each("bits", 1, result.frames, &DrawnFrame::information);
  add_each("channel", fixed.channel_bits, result.traces, &IntegerTrace::channel);
  add_each("messages", fixed.message_bits, result.traces, &IntegerTrace::messages);
  add_each("posteriors", fixed.posterior_bits, result.traces, &IntegerTrace::posteriors);
  add_each("decisions", 1, result.traces, &IntegerTrace::decisions);
  add_each("iterations", kIndexBits, result.traces,
           [](const IntegerTrace& trace) { return std::array{trace.iterations}; });
  return files;
}

std::vector<std::string> vector_files_in_other_radix(std::span<const OutputFile> files,
                                                     const std::filesystem::path& folder) {
  const char* const other = files.back().name.ends_with(".hex") ? ".txt" : ".hex";
  std::vector<std::string> names;
  // A lone bits.txt is the user's own.
  if (std::filesystem::exists(folder / fmt::format("edge-variables{}", other))) {
    for (const OutputFile& file : files.subspan(2)) {
      names.push_back(std::filesystem::path(file.name).replace_extension(other));
    }
  }
  return names;
}

}  // namespace spat
