#include <fmt/format.h>

#include <algorithm>

#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"
#include "spat/error.hpp"

namespace spat::cli {
namespace {

struct PointRequest {
  System system;
  std::string label;
  std::vector<int> iterations;
  std::vector<double> target_blers;
  OperatingPointSettings settings;
  std::uint64_t seed;
};

/// One operating point, with the points of the curve that it rests on.
Outcome find_one(const PointRequest& request, Simulator& simulator, const Display& display,
                 std::vector<TableEntry>& entries) {
  const System& system = request.system;
  const double target_bler = request.settings.target_bler;
  NoiseSource noise(request.seed, Purpose::kOperatingPoint);
  const OperatingPoint found = find_operating_point(simulator, system, request.settings, noise);
  display.show("\n" + operating_point_text(system, found, target_bler));
  entries = {{.iterations = system.decoder.iterations,
              .target_bler = target_bler,
              .crossing = found.crossing}};

  Outcome outcome{.fields = system_json(system),
                  .summary = found.crossing ? describe(found.crossing->snr_db) : "not yet located",
                  .interrupted = found.interrupted};
  outcome.fields["target_bler"] = target_bler;
  outcome.fields.update(operating_point_json(system, found));
  const Json rows = labelled_rows(system, request.label, request.seed, outcome.fields["points"]);
  outcome.files = {{.name = "curve.csv", .text = csv_of(rows)}};
  return outcome;
}

Outcome find_many(const PointRequest& request, Simulator& simulator, const Display& display,
                  std::vector<TableEntry>& entries) {
  const System& system = request.system;
  NoiseSource noise(request.seed, Purpose::kOperatingPoint);
  const OperatingTable table = find_operating_points(simulator, system, request.iterations,
                                                     request.target_blers, request.settings, noise);
  entries = table.entries;
  const auto reached = std::ranges::count(entries, "", &TableEntry::obstacle);
  if (reached == 0) {
    throw UnreachableTarget(entries.back().obstacle);
  }
  display.show("\n" + operating_table_text(system, entries));
  Json rows =
      labelled_rows(system, request.label, request.seed, table_entries_json(system, entries));
  for (Json& row : rows) {
    row["decoder"] = describe_algorithm(system.decoder);
  }
  return {.fields = system_json(system),
          .summary = fmt::format("{} of {} operating points exist", reached, entries.size()),
          .files = {{.name = "operating-points.csv", .text = csv_of(rows)}},
          .interrupted = table.interrupted};
}

Outcome run_operating_point(const PointRequest& request, Simulator& simulator,
                            const Display& display) {
  const std::uint64_t frames_before = simulator.frames();
  const bool one = request.iterations.size() * request.target_blers.size() == 1;
  std::vector<TableEntry> entries;
  Outcome outcome = (one ? find_one : find_many)(request, simulator, display, entries);
  const double tolerance_db = request.settings.tolerance_db;
  if (!outcome.interrupted && std::ranges::any_of(entries, [&](const TableEntry& entry) {
        return entry.crossing && entry.crossing->snr_db.margin() > tolerance_db;
      })) {
    simulator.monitor().warn(fmt::format(
        "an interval is wider than the tolerance of {} dB; raise --max-frames or --max-errors",
        tolerance_db));
  }
  std::vector<double> snrs_db;
  for (const TableEntry& entry : entries) {
    if (entry.crossing) {
      snrs_db.push_back(entry.crossing->snr_db.value);
    }
  }
  warn_of_saturation(simulator.monitor(), request.system, snrs_db);
  outcome.fields["frames"] = simulator.frames() - frames_before;
  outcome.fields["operating_points"] = table_entries_json(request.system, entries);
  outcome.files.push_back(
      {.name = "operating-point.json", .text = format_result("operating-point", outcome.fields)});
  return outcome;
}

double forecast(const PointRequest& request) {
  double frames = 0;
  for (const double target_bler : request.target_blers) {
    OperatingPointSettings settings = request.settings;
    settings.target_bler = target_bler;
    // Those with fewer iterations cost less, and start from the frames of the others.
    const double entries = 1 + 0.25 * static_cast<double>(request.iterations.size() - 1);
    frames += entries * forecast_frames(request.system, settings);
  }
  return frames;
}

Experiment plan_operating_point(const Options& options, const ChosenPattern& pattern) {
  const std::vector<int> iterations = iteration_counts_from(options);
  const PointRequest request{
      .system = system_from(options, pattern.file, std::ranges::max(iterations)),
      .label = pattern.label,
      .iterations = iterations,
      .target_blers = target_blers_from(options),
      .settings = operating_point_settings_from(options),
      .seed = seed_from(options)};
  if (iterations.size() * request.target_blers.size() > limits::kListLength) {
    options.refuse("iterations",
                   fmt::format("with the targets, that is over {} operating points; list fewer",
                               limits::kListLength));
  }
  return {.system = request.system,
          .label = pattern.label,
          .settings = {{"iterations", iterations},
                       {"target_bler", request.target_blers},
                       {"tolerance", request.settings.tolerance_db},
                       {"stop", stop_rule_json(request.settings.limit)},
                       {"seed", request.seed}},
          .forecast = std::bind_front(forecast, request),
          .run = std::bind_front(run_operating_point, request)};
}

}  // namespace

Command operating_point_command() {
  using enum OptionGroup;
  return {.name = "operating-point",
          .summary = "Find the SNR at which the BLER meets a target",
          .examples =
              {"spat operating-point --k 64 --n 128",
               "spat operating-point --k 384 --n 512 --target-bler 1e-2 --tolerance 0.01",
               "spat operating-point --k 64 --n 128 --iterations 2:1:20 --target-bler 1e-2,1e-3"},
          .groups = {kCode, kDecoder, kLink, kStopRule, kTarget, kOut, kReport, kRun},
          .run = run_experiment,
          .plan = plan_operating_point};
}

}  // namespace spat::cli
