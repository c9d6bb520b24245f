#include <fmt/format.h>

#include "host/cli/experiment.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "host/study/search_options.hpp"
#include "spat/prediction.hpp"

namespace spat::cli {
namespace {

struct PredictRequest {
  System system;
  std::string label;
  std::vector<double> snrs_db;
  double target_bler;
};

void predict_curve(const PredictRequest& request, const StopFlag* stop, const Display& display,
                   Outcome& outcome) {
  constexpr std::string_view kRow = "{:7.3f} {:7.3f} {:7.3f} {:9.2e} {:12.2e}\n";
  const System& system = request.system;
  display.show(fmt::format("{:>7} {:>7} {:>7} {:>9} {:>12}\n", "SNR", "Es/N0", "Eb/N0", "BLER",
                           "endless BER"));
  Json& points = outcome.fields["points"];
  Json rows = Json::array();
  for (const double snr_db : request.snrs_db) {
    const Prediction prediction = predict(system, snr_db, stop);
    Json point = snr_json(system, snr_db);
    point.update({{"bler", prediction.bler}, {"ber", prediction.bers.back()}});
    display.show(fmt::format(kRow, snr_db, point["esn0_db"].get<double>(),
                             point["ebn0_db"].get<double>(), prediction.bler,
                             prediction.bers.back()));
    rows.push_back(point);
    point["ber_by_iteration"] = prediction.bers;
    points.push_back(std::move(point));
  }
  rows = labelled_rows(system, request.label, 0, rows);
  for (Json& row : rows) {
    row.erase("seed");
  }
  outcome.files = {{.name = "prediction.csv", .text = csv_of(rows)}};
}

Outcome run_predict(const PredictRequest& request, Simulator& simulator, const Display& display) {
  const System& system = request.system;
  Outcome outcome{.fields = system_json(system)};
  outcome.fields.update(
      {{"target_bler", request.target_bler}, {"snr_db", nullptr}, {"points", Json::array()}});
  display.show(
      "\nPredicted by density evolution, not simulated. On short codes it errs by tenths of a "
      "dB.\n");
  try {
    if (!request.snrs_db.empty()) {
      predict_curve(request, simulator.stop(), display, outcome);
    }
    const Json point =
        snr_json(system, predict_operating_point(system, request.target_bler, simulator.stop()));
    outcome.fields.update(point);
    outcome.summary = fmt::format("BLER {:g} near SNR {:.2f} dB, Es/N0 {:.2f} dB, Eb/N0 {:.2f} dB",
                                  request.target_bler, point["snr_db"].get<double>(),
                                  point["esn0_db"].get<double>(), point["ebn0_db"].get<double>());
  } catch (const Interrupted&) {
    outcome.interrupted = true;
    outcome.summary = "interrupted";
  } catch (const UnreachableTarget& error) {
    if (request.snrs_db.empty()) {
      throw;
    }
    outcome.summary = error.what();
  }
  display.show(outcome.summary + "\n");
  return outcome;
}

Experiment plan_predict(const Options& options, const ChosenPattern& pattern) {
  const System system = system_from(options, pattern.file);
  const PredictRequest request{.system = system,
                               .label = pattern.label,
                               .snrs_db = snrs_from(options, system),
                               .target_bler = single_target_from(options).target_bler};
  Experiment experiment{
      .system = system,
      .label = pattern.label,
      .settings = {{"snr", request.snrs_db}, {"target_bler", request.target_bler}},
      .forecast = [] { return 0.0; },
      .run = std::bind_front(run_predict, request),
      .simulates = false};
  if (system.decoder.precision != Precision::kF32 || system.decoder.early_stop) {
    experiment.warnings.emplace_back(
        "a prediction is for exact arithmetic, with every iteration run");
  }
  if (system.decoder.rule == Rule::kSpa && system.decoder.message_limit != 0) {
    options.refuse("message-limit",
                   "a prediction for SPA cannot clip messages; leave it out, or simulate");
  }
  return experiment;
}

}  // namespace

Command predict_command() {
  using enum OptionGroup;
  return {.name = "predict",
          .summary = "Estimate the operating point by density evolution, without simulating",
          .examples =
              {"spat predict --k 2048 --n 4096",
               "spat predict --k 4224 --n 6336 --rule min-sum --schedule layered --snr 4:0.25:6"},
          .groups = {kCode, kDecoder, kLink, kSnr, kTarget, kOut, kRun},
          .run = run_experiment,
          .plan = plan_predict};
}

}  // namespace spat::cli
