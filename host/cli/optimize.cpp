#include <array>
#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

ExitStatus run(Context& context) {
  const ChosenPattern pattern =
      pattern_from(context.options, /*first_bits=*/context.options.is_on("keep-information"));
  const System start = context.system(pattern.file);
  const SearchSettings settings = search_settings_from(context.options, start);
  validate(settings, start.code());
  const auto backend = context.backend(start.decoder);
  context.open_output();

  context.show_setup(start, "starting from " + pattern.label, *backend);
  Simulator simulator(*backend, &context.console, &context.stop);
  const Optimization result = optimize(simulator, start, settings);
  context.show(optimization_text(result, settings, context.console.unicode()));

  const std::array curves{LabelledPoints{.label = "5g", .points = result.baseline_curve.points},
                          LabelledPoints{.label = "found", .points = result.found_curve.points}};
  return context.finish(
      "optimize", optimization_json(result, settings), *backend,
      {{.name = "pattern.json", .text = format_by_key(found_pattern_json(result, settings))},
       {.name = "curves.csv", .text = curves_csv(curves)}},
      result.interrupted);
}

}  // namespace

Command optimize_command() {
  using enum OptionGroup;
  return {.name = "optimize",
          .summary = "Search for a better puncturing pattern, and measure its gain over 5G",
          .examples = {"spat optimize --k 64 --n 128 --out results",
                       "spat optimize --config configs/quickstart.toml --keep-information",
                       "spat optimize --k 384 --n 512 --objective bler --snr 5.5 --passes 2"},
          .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kTarget, kSearch, kOut, kRun},
          .run = run};
}

}  // namespace spat::cli
