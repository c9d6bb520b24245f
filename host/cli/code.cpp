#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "host/report/drawing.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

ExitStatus run(Context& context) {
  const ChosenPattern pattern = pattern_from(context.options);
  const System system = system_from(context.options, pattern.file);
  static_cast<void>(context.options.choice("export", {"pattern"}));
  context.open_output();

  if (context.options.has("export")) {
    context.console.print(format_pattern(pattern.file));
  } else {
    const DecodingGraph& graph = *system.graph;
    const std::array rows{LabelledCode{.label = "", .code = system.code()}};
    context.show(
        labelled_line("code", describe(system.code())) + labelled_line("pattern", pattern.label) +
        labelled_line("graph", fmt::format("{} checks, {} variables, {} edges", graph.checks.size(),
                                           graph.variables(), graph.edges())) +
        "\n" + draw_patterns(rows, context.console.unicode()));
    context.show_json("code", code_json(system));
  }
  context.save({{.name = "pattern.json", .text = format_pattern(pattern.file)}});
  return ExitStatus::kDone;
}

}  // namespace

Command code_command() {
  using enum OptionGroup;
  return {.name = "code",
          .summary = "Describe a code and draw its pattern",
          .examples = {"spat code --k 64 --n 128",
                       "spat code --k 384 --n 512 --puncture-blocks 0,26 --export pattern"},
          .groups = {kCode, kDecoder, kLink, kExport, kOut, kRun},
          .run = run};
}

}  // namespace spat::cli
