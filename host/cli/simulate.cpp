#include <array>
#include <nlohmann/json.hpp>

#include "host/cli/command.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

ExitStatus run(Context& context) {
  const Options& options = context.options;
  const ChosenPattern pattern = pattern_from(options);
  const System system = context.system(pattern.file);
  const CurveSettings settings{.snrs_db = snrs_from(options, system),
                               .rule = stop_rule_from(options, {}),
                               .noise = NoiseSource(seed_from(options), Purpose::kCurve).next()};
  if (settings.snrs_db.empty()) {
    throw InputError("--snr is missing; give SNRs in dB, as in --snr 2:0.5:5, or --ebn0 or --esn0");
  }
  const auto backend = context.backend(system.decoder);
  context.open_output();

  context.show_setup(system, pattern.label, *backend);
  context.show("\n" + point_table_header());
  Simulator simulator(*backend, &context.console, &context.stop);
  const Curve curve = simulate_curve(simulator, system, settings, [&](const Point& point) {
    context.show(point_table_row(point));
  });

  Json result = system_json(system);
  result["points"] = points_json(curve.points);
  const std::array curves{LabelledPoints{.label = pattern.label, .points = curve.points}};
  return context.finish("simulate", result, *backend,
                        {{.name = "curve.csv", .text = curves_csv(curves)}}, curve.interrupted);
}

}  // namespace

Command simulate_command() {
  using enum OptionGroup;
  return {.name = "simulate",
          .summary = "Measure BLER and BER over a list of SNRs",
          .examples = {"spat simulate --k 64 --n 128 --snr 2:0.5:5",
                       "spat simulate --k 384 --n 512 --ebn0 3,4 --rule min-sum --schedule layered",
                       "spat simulate --pattern pattern.json --snr 4 --max-frames 1e7 --json"},
          .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kOut, kRun},
          .run = run};
}

}  // namespace spat::cli
