#include "host/cli/experiment.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

Experiment plan(const Options& options, const ChosenPattern& pattern) {
  const System system = system_from(options, pattern.file);
  const CurveSettings settings = curve_settings_from(options, system);
  const auto run = [=, label = pattern.label](Simulator& simulator, const Display& display) {
    display.show("\n" + point_table_header());
    const Curve curve = simulate_curve(simulator, system, settings, [&](const Point& point) {
      display.show(point_table_row(point));
    });
    const Json points = points_json(curve.points);
    Outcome outcome{
        .fields = system_json(system),
        .summary = describe_curve(curve.points),
        .files = {{.name = "curve.csv",
                   .text = csv_of(labelled_rows(system, label, settings.noise.seed, points))}},
        .interrupted = curve.interrupted};
    outcome.fields["points"] = points;
    return outcome;
  };
  return {.system = system,
          .label = pattern.label,
          .settings = curve_settings_json(settings),
          .forecast = [=] { return forecast_frames(system, settings); },
          .run = run};
}

}  // namespace

Command simulate_command() {
  using enum OptionGroup;
  return {.name = "simulate",
          .summary = "Measure BLER and BER over a list of SNRs",
          .examples = {"spat simulate --k 64 --n 128 --snr 2:0.5:5",
                       "spat simulate --k 384 --n 512 --ebn0 3,4 --rule min-sum --schedule layered",
                       "spat simulate --pattern pattern.json --snr 4 --max-frames 1e7 --json"},
          .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kOut, kReport, kRun},
          .run = run_experiment,
          .plan = plan};
}

}  // namespace spat::cli
