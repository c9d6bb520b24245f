#include "host/search/settings_json.hpp"

namespace spat {

Json search_json(const SearchSettings& settings, const System& system) {
  // The binding stops compiling when SearchSettings gains a member. The tolerance and the guard are
  // for the gain, which is measured after the search.
  const auto& [evaluator, objective, keep_information, passes, target_bler, tolerance_db, snrs_db,
               max_frames, max_errors, seed, method, vary, budget, max_edges, buffer_bits,
               guard_bler, plain_races] = settings;
  const auto& [budget_seconds, budget_frames] = budget;
  const bool spat = method == Method::kSpat;
  Json json{{"method", name_of(method)},
            {"evaluator", name_of(spat ? evaluator : Evaluator::kRace)},
            {"objective", name_of(objective)},
            {"keep_information", keep_information},
            {"passes", spat ? Json(passes) : Json()},
            {"target_bler", target_bler},
            {"seed", seed}};
  const auto add = [&](const char* key, bool applies, Json value) {
    if (applies) {
      json[key] = std::move(value);
    }
  };
  add("snr", !snrs_db.empty(), snrs_db);
  add("max_frames", spat && max_frames, max_frames.value_or(0));
  add("max_errors", spat && max_errors, max_errors.value_or(0));
  add("max_edges", max_edges != 0, max_edges);
  add("plain_races", plain_races, true);
  add("ncb", buffer_bits != 0, buffer_bits);
  add("vary", !spat, describe(vary_of(settings, system)));
  add("budget_frames", !spat && budget_frames != 0, budget_frames);
  add("budget", !spat && budget_frames == 0, budget_seconds);
  return json;
}

}  // namespace spat
