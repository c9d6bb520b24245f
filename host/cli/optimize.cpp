#include <fmt/format.h>

#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/report/search_records.hpp"
#include "host/report/search_tables.hpp"
#include "host/study/search_options.hpp"
#include "host/study/store_format.hpp"

namespace spat::cli {
namespace {

constexpr std::string_view kFound = "found";

Outcome run_optimize(const System& start, const System& standard, const SearchSettings& settings,
                     Simulator& simulator, const Display& display) {
  const Optimization result = optimize(simulator, start, settings, standard);
  warn_of_saturation(
      simulator.monitor(), result.found,
      result.gain.rival ? std::vector{result.gain.rival->snr_db.value} : settings.snrs_db);
  display.show(optimization_text(result, settings, display.unicode));
  const Json fields = optimization_json(result, settings);
  const std::string_view name = start.code().mother().standard_name();
  Json rows = labelled_rows(result.baseline, name, settings.seed, fields["baseline"]["points"]);
  for (Json& row : labelled_rows(result.found, kFound, settings.seed, fields["found"]["points"])) {
    rows.push_back(std::move(row));
  }
  return {.fields = fields,
          .summary = gain_summary(main_baseline(result)),
          .files = {{.name = "pattern.json",
                     .text = format_by_key(found_pattern_json(result, settings))},
                    {.name = "curves.csv", .text = csv_of(rows)}},
          .found = pattern_file_of(result.found, result.baseline),
          .interrupted = result.interrupted};
}

Experiment plan_optimize(const Options& options, const ChosenPattern& pattern) {
  const System start = system_from(options, pattern.file);
  const SearchSettings settings = search_settings_from(options, start);
  validate(settings, start);
  const bool best = settings.method == Method::kBest;
  const System standard = standard_from(options, start);
  Json record = search_json(settings, start.decoder);
  record["tolerance"] = settings.tolerance_db;
  record["standard"] = identity_of(standard);
  return {.system = start,
          .label = std::string(kFound),
          .settings = record,
          .forecast = [=] { return forecast_frames(start, settings); },
          .run = std::bind_front(run_optimize, start, standard, settings),
          .seconds = best && settings.budget.frames == 0 ? settings.budget.seconds : 0,
          .standard = standard,
          .warnings = idle_search_options(options, settings, start.decoder)};
}

}  // namespace

Command optimize_command() {
  using enum OptionGroup;
  return {.name = "optimize",
          .summary = "Search for a better puncturing pattern, and measure its gain over 5G",
          .examples = {"spat optimize --k 64 --n 128 --out results",
                       "spat optimize --k 384 --n 512 --rule min-sum --method best --budget 60",
                       "spat optimize --k 64 --n 96 --retransmit 2",
                       "spat optimize --config configs/quickstart.toml --keep-information",
                       "spat optimize --k 384 --n 512 --objective bler --snr 5.5 --passes 2"},
          .groups = {kCode, kDecoder, kLink, kSnr, kStopRule, kTarget, kSearch, kBudget, kOut,
                     kReport, kRun},
          .run = run_experiment,
          .plan = plan_optimize};
}

}  // namespace spat::cli
