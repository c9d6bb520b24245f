#include <fmt/format.h>

#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/report/records.hpp"
#include "host/report/tables.hpp"

namespace spat::cli {
namespace {

constexpr std::string_view kFound = "found";

Outcome run(const System& start, const SearchSettings& settings, Simulator& simulator,
            const Display& display) {
  const Optimization result = optimize(simulator, start, settings);
  warn_of_saturation(
      simulator.monitor(), result.found,
      result.gain.rival ? std::vector{result.gain.rival->snr_db.value} : settings.snrs_db);
  display.show(optimization_text(result, settings, display.unicode));
  const Json fields = optimization_json(result, settings);
  Json rows = labelled_rows(result.baseline, "5g", settings.seed, fields["baseline"]["points"]);
  for (Json& row : labelled_rows(result.found, kFound, settings.seed, fields["found"]["points"])) {
    rows.push_back(std::move(row));
  }
  return {.fields = fields,
          .summary = result.gain.gain_db
                         ? fmt::format("gain over 5g {}", describe(*result.gain.gain_db))
                         : "the gain is not known",
          .files = {{.name = "pattern.json",
                     .text = format_by_key(found_pattern_json(result, settings))},
                    {.name = "curves.csv", .text = csv_of(rows)}},
          .found = PatternFile{.code = result.found.code(),
                               .layer_order = result.found.decoder.layer_order},
          .interrupted = result.interrupted};
}

Experiment plan(const Options& options, const ChosenPattern& pattern) {
  const System start = system_from(options, pattern.file);
  const SearchSettings settings = search_settings_from(options, start);
  validate(settings, start.code());
  Json record = search_json(settings);
  record["tolerance"] = settings.tolerance_db;
  return {.system = start,
          .label = std::string(kFound),
          .settings = record,
          .forecast = [=] { return forecast_frames(start, settings); },
          .run = std::bind_front(run, start, settings)};
}

}  // namespace

Command optimize_command() {
  using enum OptionGroup;
  return {
      .name = "optimize",
      .summary = "Search for a better puncturing pattern, and measure its gain over 5G",
      .examples = {"spat optimize --k 64 --n 128 --out results",
                   "spat optimize --config configs/quickstart.toml --keep-information",
                   "spat optimize --k 384 --n 512 --objective bler --snr 5.5 --passes 2"},
      .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kTarget, kSearch, kOut, kReport, kRun},
      .run = run_experiment,
      .plan = plan};
}

}  // namespace spat::cli
