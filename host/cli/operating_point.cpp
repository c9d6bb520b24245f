#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

ExitStatus run(Context& context) {
  const ChosenPattern pattern = pattern_from(context.options);
  const System system = context.system(pattern.file);
  const OperatingPointSettings settings = operating_point_settings_from(context.options);
  NoiseSource noise(seed_from(context.options), Purpose::kOperatingPoint);
  const auto backend = context.backend(system.decoder);
  context.open_output();

  context.show_setup(system, pattern.label, *backend);
  Simulator simulator(*backend, &context.console, &context.stop);
  const OperatingPoint found = find_operating_point(simulator, system, settings, noise);
  context.show("\n" + operating_point_text(system, found, settings.target_bler));
  if (!found.interrupted && found.crossing &&
      found.crossing->snr_db.margin() > settings.tolerance_db) {
    context.console.warn(fmt::format(
        "the interval is wider than the tolerance of {} dB; raise --max-frames or --max-errors",
        settings.tolerance_db));
  }

  Json result = system_json(system);
  result["target_bler"] = settings.target_bler;
  result["frames"] = simulator.frames();
  result.update(operating_point_json(system, found));
  const std::array curves{LabelledPoints{.label = pattern.label, .points = found.points}};
  return context.finish(
      "operating-point", result, *backend,
      {{.name = "operating-point.json", .text = format_result("operating-point", result)},
       {.name = "curve.csv", .text = curves_csv(curves)}},
      found.interrupted);
}

}  // namespace

Command operating_point_command() {
  using enum OptionGroup;
  return {.name = "operating-point",
          .summary = "Find the SNR at which the BLER meets a target",
          .examples = {"spat operating-point --k 64 --n 128",
                       "spat operating-point --k 384 --n 512 --target-bler 1e-2 --tolerance 0.01"},
          .groups = {kCode, kDecoder, kLink, kStopRule, kTarget, kOut, kRun},
          .run = run};
}

}  // namespace spat::cli
