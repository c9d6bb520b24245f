#include "host/record/search_records.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/code/pattern_json.hpp"
#include "host/decoder/json.hpp"
#include "host/record/rows.hpp"
#include "host/search/settings_json.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

Json gain_json(const std::optional<Estimate>& gain_db) {
  return json_of(GainRow{bounded(gain_db)});
}

Json side_json(std::string_view name, const System& system,
               const std::optional<Crossing>& crossing) {
  Json json{
      {"name", name}, {"checks", system.graph->checks.size()}, {"edges", system.graph->edges()}};
  json.update(json_of(crossing_row(system, crossing)));
  if (const std::string order = order_of(system); !order.empty()) {
    json["order"] = order;
  }
  return json;
}

Json baseline_json(const Baseline& baseline) {
  Json json = side_json(baseline.name, baseline.system, baseline.gain.baseline);
  json.update(gain_json(baseline.gain.gain_db));
  json["decoder"] = decoder_json(baseline.system.decoder);
  return json;
}

Json found_by_json(const SearchSettings& settings, const System& found,
                   const std::optional<Estimate>& gain_db, bool interrupted) {
  Json record = search_json(settings, found.decoder);
  record["version"] = kVersion;
  record["decoder"] = decoder_json(found.decoder);
  record.update(link_json(found));
  record["baseline"] = found.code().mother().standard_name();
  record.update(gain_json(gain_db));
  record["interrupted"] = interrupted;
  return record;
}

Json baselines_json(const Optimization& result) {
  Json json = Json::array({baseline_json(main_baseline(result))});
  for (const Baseline& baseline : result.other_baselines) {
    json.push_back(baseline_json(baseline));
  }
  return json;
}

Json mean_gains_json(const FamilyOptimization& result) {
  Json json = Json::array();
  for (const Baseline& baseline : result.members.front().baselines) {
    Json mean{{"name", baseline.name}};
    mean.update(gain_json(result.mean_gain_db(json.size())));
    mean["decoder"] = decoder_json(baseline.system.decoder);
    json.push_back(std::move(mean));
  }
  return json;
}

}  // namespace

std::string order_of(const System& system) {
  return describe_order(system.decoder, static_cast<int>(system.code().mother().rows.size()));
}

Baseline main_baseline(const Optimization& result) {
  return {.name = std::string(result.baseline.code().mother().standard_name()),
          .system = result.baseline,
          .gain = result.gain};
}

PatternFile pattern_file_of(const System& found, const System& baseline) {
  const auto unless_shared = [&](double Decoder::* setting) {
    return found.decoder.*setting != baseline.decoder.*setting
               ? std::optional(found.decoder.*setting)
               : std::nullopt;
  };
  return {.code = found.code(),
          .layer_order = found.decoder.layer_order,
          .offset = unless_shared(&Decoder::offset),
          .scale = unless_shared(&Decoder::scale)};
}

Json found_pattern_json(const Optimization& result, const SearchSettings& settings) {
  Json json = pattern_json(pattern_file_of(result.found, result.baseline));
  json["found_by"] = found_by_json(settings, result.found, result.gain.gain_db, result.interrupted);
  json["found_by"]["found"] = side_json("found", result.found, result.gain.rival);
  json["found_by"]["baselines"] = baselines_json(result);
  return json;
}

Json optimization_json(const Optimization& result, const SearchSettings& settings) {
  Json json = system_json(result.found);
  json["pattern"] = pattern_json(pattern_file_of(result.found, result.baseline));
  json.update(search_json(settings, result.found.decoder));
  json.update(gain_json(result.gain.gain_db));
  json["candidates"] = result.search.candidates;
  json["frames"] = result.frames;
  json["search_frames"] = result.search.frames;
  json["swaps"] = json_of(result.search.swaps);
  std::vector<StepRow> steps;
  steps.reserve(result.search.steps.size());
  for (const SearchStep& step : result.search.steps) {
    steps.push_back({.step = static_cast<int>(steps.size()) + 1,
                     .frames = step.frames,
                     .score = step.score.value_or(NAN)});
  }
  json["steps"] = json_of(steps);
  json["baseline"] = side_json(result.baseline.code().mother().standard_name(), result.baseline,
                               result.gain.baseline);
  json["baseline"]["points"] = json_of(point_rows(result.baseline_curve.points));
  json["found"] = side_json("found", result.found, result.gain.rival);
  json["found"]["points"] = json_of(point_rows(result.found_curve.points));
  json["baselines"] = baselines_json(result);
  return json;
}

Json comparison_json(std::span<const Baseline> baselines, std::string_view name,
                     const System& rival, double target_bler) {
  const Baseline& baseline = baselines.front();
  Json json = system_json(rival);
  json["target_bler"] = target_bler;
  json.update(gain_json(baseline.gain.gain_db));
  json["baseline"] = side_json(baseline.name, baseline.system, baseline.gain.baseline);
  json["baseline"]["pattern"] = code_json(baseline.system)["pattern"];
  json["baseline"]["decoder"] = decoder_json(baseline.system.decoder);
  json["rival"] = side_json(name, rival, baseline.gain.rival);
  std::ranges::transform(baselines, std::back_inserter(json["baselines"] = Json::array()),
                         baseline_json);
  return json;
}

Json found_order_json(const FamilyOptimization& result, const SearchSettings& settings) {
  const FamilyMember& first = result.members.front();
  Json json = block_order_json(result.block_order,
                               pattern_file_of(first.found, first.baselines.front().system));
  json["found_by"] =
      found_by_json(settings, first.found, result.mean_gain_db(0), result.interrupted);
  json["found_by"]["baselines"] = mean_gains_json(result);
  for (const FamilyMember& member : result.members) {
    json["found_by"]["codes"].push_back({member.found.code().k(), member.found.code().n()});
  }
  return json;
}

Json family_json(const FamilyOptimization& result, const SearchSettings& settings) {
  Json json{{"pattern", found_order_json(result, settings)},
            {"decoder", decoder_json(result.decoder)}};
  json["pattern"].erase("found_by");
  json.update(link_json(result.members.front().found));
  json.update(search_json(settings, result.decoder));
  json.update(gain_json(result.mean_gain_db(0)));
  json["candidates"] = result.candidates;
  json["frames"] = result.frames;
  json["search_frames"] = result.search_frames;
  json["baselines"] = mean_gains_json(result);
  for (const auto& [found, baselines] : result.members) {
    Json code{{"k", found.code().k()},
              {"n", found.code().n()},
              {"lifting", found.code().mother().lifting}};
    code.update(gain_json(baselines.front().gain.gain_db));
    code["found"] = side_json("found", found, baselines.front().gain.rival);
    for (const Baseline& baseline : baselines) {
      code["baselines"].push_back(baseline_json(baseline));
    }
    json["codes"].push_back(std::move(code));
  }
  Json worst = json["codes"][result.worst_member()];
  json["worst"] = std::move(worst);
  return json;
}

Json family_rows(const FamilyOptimization& result) {
  Json rows = Json::array();
  for (const auto& [found, baselines] : result.members) {
    for (const auto& [name, system, gain] : baselines) {
      rows.push_back({{"k", found.code().k()}, {"n", found.code().n()}, {"baseline", name}});
      rows.back().update(gain_json(gain.gain_db));
      rows.back().update(json_of(crossing_row(found, gain.rival)));
      rows.back()["edges"] = found.graph->edges();
      rows.back()["baseline_edges"] = system.graph->edges();
      rows.back()["baseline_order"] = order_of(system);
    }
  }
  return rows;
}

}  // namespace spat
