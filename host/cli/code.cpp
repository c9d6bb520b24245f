#include <fmt/format.h>

#include <array>

#include "host/cli/experiment.hpp"
#include "host/report/drawing.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

std::string describe_graph(const DecodingGraph& graph) {
  return fmt::format("{} checks, {} variables, {} edges", graph.checks.size(), graph.variables(),
                     graph.edges());
}

/// In a study, it puts the pattern in the report.
Experiment plan(const Options& options, const ChosenPattern& pattern) {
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

ExitStatus run(Context& context, const Command& command) {
  const ChosenPattern pattern = pattern_from(context.options);
  const Experiment experiment = plan(context.options, pattern);
  const System& system = experiment.system;
  static_cast<void>(context.options.choice("export", {"pattern"}));
  context.open_output();

  if (context.options.has("export")) {
    context.console.print(format_pattern(pattern.file));
  } else {
    const std::array rows{LabelledCode{.label = "", .code = system.code()}};
    context.show(labelled_line("code", describe(system.code())) +
                 labelled_line("pattern", pattern.label) +
                 labelled_line("graph", describe_graph(*system.graph)) + "\n" +
                 draw_patterns(rows, context.console.unicode()));
    context.show_json("code", code_json(system));
  }
  context.save({{.name = "pattern.json", .text = format_pattern(pattern.file)}});
  if (Store* store = context.store()) {
    store->keep_result(settings_text(command, experiment),
                       {.label = pattern.label, .json = format_result("code", code_json(system))},
                       true);
  }
  context.close_output();
  return ExitStatus::kDone;
}

}  // namespace

Command code_command() {
  using enum OptionGroup;
  return {.name = "code",
          .summary = "Describe a code and draw its pattern",
          .examples = {"spat code --k 64 --n 128",
                       "spat code --k 384 --n 512 --puncture-blocks 0,26 --export pattern"},
          .groups = {kCode, kDecoder, kLink, kExport, kOut, kReport, kRun},
          .run = run,
          .plan = plan};
}

}  // namespace spat::cli
