#include <fmt/format.h>

#include "host/cli/experiment.hpp"
#include "host/cli/saturation.hpp"
#include "host/report/search_records.hpp"
#include "host/report/search_tables.hpp"
#include "host/study/search_options.hpp"
#include "host/study/store_format.hpp"
#include "host/text/words.hpp"

namespace spat::cli {
namespace {

/// A report shows each gain as it would one from `compare`.
void store_gains(Store& store, const FamilyOptimization& result, const SearchSettings& settings,
                 const Backend& backend, const std::string& identity) {
  for (const auto& [found, baselines] : result.members) {
    for (const Baseline& baseline : baselines) {
      Json fields = comparison_json({&baseline, 1}, "found", found, settings.target_bler);
      add_run_fields(fields, backend, settings.seed, result.interrupted);
      add_standard(fields, baselines.front().system);
      store.keep_result(Json{identity, found.code().k(), found.code().n(), baseline.name}.dump(),
                        {.label = "found", .json = format_result("compare", fields)},
                        !result.interrupted);
    }
  }
}

ExitStatus run_optimize_family(Context& context, const Command& command) {
  const std::vector<System> family = family_from(context.options);
  const Decoder& decoder = family.front().decoder;
  SearchSettings settings = budgeted_settings_from(context.options);
  if (context.options.has("vary") && canonical_name(context.options.at("vary").text) == "all") {
    settings.vary = {.blocks = true, .layers = true, .rule = true};
  }
  context.warn_of_idle_options(decoder);
  for (const std::string& sentence : idle_search_options(context.options, settings, decoder)) {
    context.console.warn(sentence);
  }
  settings.vary = settings.vary.value_or(kFamilyVary);
  validate_family(settings, family);
  const auto backend = context.backend(decoder);
  context.open_output();
  context.show(
      labelled_line("family", fmt::format("{} codes of base graph {}", family.size(),
                                          family.front().code().mother().base_graph)) +
      (family.front().link != Link() ? labelled_line("link", describe(family.front().link)) : "") +
      labelled_line("decoder", describe(decoder)));
  context.show_backend(*backend);

  Simulator simulator = context.simulator(*backend);
  const FamilyOptimization result = optimize_family(simulator, family, settings);
  if (const FamilyMember& worst = result.members[result.worst_member()];
      const auto& crossing = worst.baselines.front().gain.rival) {
    warn_of_saturation(context.console, worst.found, std::vector{crossing->snr_db.value});
  }
  context.show(family_text(result, settings.target_bler));
  Json fields = family_json(result, settings);
  add_run_fields(fields, *backend, settings.seed, result.interrupted);
  context.show_json(command.name, fields);

  const std::string identity =
      journal_key(family, Json{search_json(settings, decoder), settings.tolerance_db}.dump());
  context.save(
      {{.name = "block-order.json", .text = format_by_key(found_order_json(result, settings))},
       {.name = "gains.csv", .text = csv_of(family_rows(result))}},
      {.settings = identity, .finished = !result.interrupted});
  if (Store* store = context.store()) {
    store_gains(*store, result, settings, *backend, identity);
  }
  context.log_end(simulator, result.interrupted);
  context.close_output();
  return result.interrupted ? ExitStatus::kInterrupted : ExitStatus::kDone;
}

}  // namespace

Command optimize_family_command() {
  using enum OptionGroup;
  return {.name = "optimize-family",
          .summary = "Search for one order of sending the blocks that serves many codes",
          .examples =
              {"spat optimize-family --k 1056,2112 --rate 3/4,5/6 --budget 120 --out results",
               "spat optimize-family --k 200,400 --n 400,600 --rule min-sum --schedule layered"},
          .groups = {kCode, kFamily, kDecoder, kLink, kTarget, kBudget, kOut, kReport, kRun},
          .run = run_optimize_family};
}

}  // namespace spat::cli
