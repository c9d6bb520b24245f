#include <fmt/format.h>

#include <array>

#include "host/cli/experiment.hpp"
#include "host/report/drawing.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "host/text/words.hpp"
#include "spat/matrix.hpp"

namespace spat::cli {
namespace {

std::string describe_graph(const DecodingGraph& graph) {
  return fmt::format("{} checks, {} variables, {} edges", graph.checks.size(), graph.variables(),
                     graph.edges());
}

/// In a study, it puts the pattern in the report.
Experiment plan_code(const Options& options, const ChosenPattern& pattern) {
  const System system = system_from(options, pattern.file);
  return {.system = system,
          .label = pattern.label,
          .settings = Json::object(),
          .forecast = [] { return 0.0; },
          .run =
              [=](Simulator& /*simulator*/, const Display& /*display*/) {
                return Outcome{.fields = code_json(system),
                               .summary = describe_graph(*system.graph)};
              }};
}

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

/// Prints the matrix, and returns the files that make up the code.
std::vector<OutputFile> export_matrix(const Context& context, const PatternFile& pattern,
                                      bool alist) {
  const ExportedCode exported = export_code(pattern.code, alist);
  const std::string text = blaming(context.options, {"export"}, [&] {
    return alist ? format_alist(exported.matrix) : format_qc(exported.matrix);
  });
  context.console.print(text);
  if (const auto flags = flags_for(exported, !alist); !flags) {
    context.console.warn(
        "the format cannot say what this pattern sends; --out DIR saves the matrix with a pattern "
        "file for it");
  } else if (!flags->empty()) {
    context.console.warn("the format cannot say all that is sent; for the same code, read it with" +
                         *flags);
  }
  return {{.name = alist ? "matrix.alist" : "matrix.qc", .text = text},
          {.name = "matrix-pattern.json",
           .text = format_pattern({.code = exported.code,
                                   .layer_order = alist ? std::vector<int>() : pattern.layer_order,
                                   .offset = pattern.offset,
                                   .scale = pattern.scale})}};
}

ExitStatus run_code(Context& context, const Command& command) {
  const ChosenPattern pattern = pattern_from(context.options);
  const Experiment experiment = plan_for(command, context.options, pattern);
  const System& system = experiment.system;
  const std::size_t format = context.options.choice("export", {"pattern", "alist", "qc"});
  Json fields = code_json(system);
  fields.update(experiment.names);
  context.open_output();
  std::vector<OutputFile> files;
  if (format != 0) {
    files = export_matrix(context, pattern.file, format == 1);
  } else if (context.options.has("export")) {
    context.console.print(format_pattern(pattern.file));
  } else {
    const std::array rows{LabelledCode{.label = "", .code = system.code()}};
    context.show(heading_of(experiment, pattern.label) +
                 labelled_line("graph", describe_graph(*system.graph)) + "\n" +
                 draw_patterns(rows, context.console.unicode()));
    context.show_json("code", fields);
  }
  files.push_back({.name = "pattern.json", .text = format_pattern(pattern.file)});
  context.save(files);
  keep(context, command, experiment, fields, /*complete=*/true);
  context.close_output();
  return ExitStatus::kDone;
}

}  // namespace

Command code_command() {
  using enum OptionGroup;
  return {.name = "code",
          .summary = "Describe a code and draw its pattern",
          .examples = {"spat code --k 64 --n 128",
                       "spat code --k 384 --n 512 --puncture-blocks 0,26 --export pattern",
                       "spat code --matrix wifi.qc --export alist"},
          .groups = {kCode, kDecoder, kLink, kExport, kOut, kReport, kRun},
          .run = run_code,
          .plan = plan_code};
}

}  // namespace spat::cli
