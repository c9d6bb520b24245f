#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

Experiment plan_convergence(const Options& options, const ChosenPattern& pattern) {
  const System system = system_from(options, pattern.file);
  CurveSettings settings = curve_settings_from(options, system);
  settings.tracking = Tracking::kErrorsAndBce;
  for (const char* name : {"snr", "ebn0", "esn0"}) {
    if (options.has(name) && settings.snrs_db.size() > 1) {
      options.refuse(name, "convergence takes one value; for several, list them in a study's step");
    }
  }
  if (system.code().transmissions() > 1) {
    throw InputError(
        "convergence follows one decoding, and HARQ has several; use --retransmit none");
  }
  if (system.decoder.iterations == 0) {
    options.refuse("iterations", "convergence counts after each iteration; use 1 or more");
  }
  const auto run = [=, label = pattern.label](Simulator& simulator, const Display& display) {
    warn_of_saturation(simulator.monitor(), system, settings.snrs_db);
    const Curve curve = simulate_curve(simulator, system, settings);
    const Point point = curve.points.empty()
                            ? Point{.system = system, .snr_db = settings.snrs_db.front()}
                            : curve.points.front();
    display.show("\n" + convergence_text(point));
    Outcome outcome{.fields = system_json(system),
                    .summary = describe_curve(curve.points),
                    .interrupted = curve.interrupted};
    outcome.fields.update(convergence_json(point));
    Json rows = labelled_rows(system, label, settings.noise.seed, outcome.fields["iterations"]);
    for (Json& row : rows) {
      for (const char* name : {"snr_db", "esn0_db", "ebn0_db"}) {
        row[name] = outcome.fields[name];
      }
    }
    outcome.files = {{.name = "convergence.csv", .text = csv_of(rows)}};
    return outcome;
  };
  // The BCE costs about half as much as an iteration.
  return {.system = system,
          .label = pattern.label,
          .settings = curve_settings_json(settings),
          .forecast = [=] { return 1.5 * forecast_frames(system, settings); },
          .run = run};
}

}  // namespace

Command convergence_command() {
  using enum OptionGroup;
  return {.name = "convergence",
          .summary = "Measure BCE, BER and BLER after each iteration",
          .examples = {"spat convergence --k 64 --n 128 --snr 3 --iterations 50"},
          .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kOut, kReport, kRun},
          .run = run_experiment,
          .plan = plan_convergence};
}

}  // namespace spat::cli
