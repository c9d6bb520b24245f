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

Json side_json(std::string_view name, const System& system, const std::optional<Crossing>& crossing,
               std::optional<double> iterations = std::nullopt) {
  Json json{{"name", name}, {"checks", system.checks()}, {"edges", system.edges()}};
  json.update(json_of(crossing_row(system, crossing, iterations)));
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

Json guard_json(const std::optional<Estimate>& gain_db) {
  const Bounded gain = bounded(gain_db);
  return {{"guard_gain_db", json_of(gain.value)},
          {"guard_gain_low", json_of(gain.low)},
          {"guard_gain_high", json_of(gain.high)}};
}

Json guard_json(std::span<const Baseline> guard) {
  Json json = guard_json(guard.empty() ? std::nullopt : guard.front().gain.gain_db);
  json["guard_baselines"] = Json::array();
  std::ranges::transform(guard, std::back_inserter(json["guard_baselines"]), baseline_json);
  return json;
}

Json guard_bler_json(const SearchSettings& settings) {
  const double bler = settings.effective_guard_bler();
  return {{"guard_bler", bler != 0 ? Json(bler) : Json()}};
}

Json found_by_json(const SearchSettings& settings, const System& found,
                   const std::optional<Estimate>& gain_db, bool interrupted) {
  Json record = search_json(settings, found);
  record["version"] = kVersion;
  record["decoder"] = decoder_json(found.decoder);
  record.update(link_json(found));
  record["baseline"] = found.code().mother().standard_name();
  record.update(gain_json(gain_db));
  record.update(guard_bler_json(settings));
  record["interrupted"] = interrupted;
  return record;
}

Json baselines_json(const Optimization& result) {
  Json json = Json::array();
  std::ranges::transform(all_baselines(result), std::back_inserter(json), baseline_json);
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

std::vector<Baseline> all_baselines(const Optimization& result) {
  std::vector<Baseline> baselines = result.other_baselines;
  baselines.insert(baselines.begin(),
                   {.name = std::string(result.baseline.code().mother().standard_name()),
                    .system = result.baseline,
                    .gain = result.gain});
  return baselines;
}

PatternFile pattern_file_of(const System& found, const System& baseline) {
  const auto unless_shared = [&](double Decoder::* setting) {
    return found.decoder.*setting != baseline.decoder.*setting
               ? std::optional(found.decoder.*setting)
               : std::nullopt;
  };
  PatternFile file{.code = found.code(),
                   .layer_order = found.decoder.layer_order,
                   .offset = unless_shared(&Decoder::offset),
                   .scale = unless_shared(&Decoder::scale)};
  if (const Weights& own = found.decoder.effective_weights();
      !own.empty() && own != baseline.decoder.effective_weights()) {
    file.offset = file.scale = std::nullopt;
    (traits_of(found.decoder.rule).correction == Correction::kOffset ? file.offsets : file.scales) =
        own;
  }
  return file;
}

Json found_pattern_json(const Optimization& result, const SearchSettings& settings) {
  Json json = pattern_json(pattern_file_of(result.found, result.baseline));
  json["found_by"] = found_by_json(settings, result.found, result.gain.gain_db, result.interrupted);
  json["found_by"]["found"] = side_json("found", result.found, result.gain.rival);
  json["found_by"]["baselines"] = baselines_json(result);
  json["found_by"].update(guard_json(result.guard));
  return json;
}

Json optimization_json(const Optimization& result, const SearchSettings& settings) {
  Json json = system_json(result.found);
  json["pattern"] = pattern_json(pattern_file_of(result.found, result.baseline));
  json.update(search_json(settings, result.found));
  json.update(gain_json(result.gain.gain_db));
  json.update(guard_bler_json(settings));
  json.update(guard_json(result.guard));
  json.update(json_of(crossing_row(result.found, result.gain.rival).complexity));
  json["candidates"] = result.search.candidates;
  json["frames"] = result.frames;
  json["search_frames"] = result.search.frames;
  if (result.search.cpu_seconds) {
    json["search_cpu_seconds"] = *result.search.cpu_seconds;
  }
  json["swaps"] = json_of(result.search.swaps);
  std::vector<StepRow> steps;
  steps.reserve(result.search.steps.size());
  for (const SearchStep& step : result.search.steps) {
    steps.push_back({.step = static_cast<int>(steps.size()) + 1,
                     .frames = step.frames,
                     .score = step.score.value_or(NAN)});
  }
  json["start_score"] = json_of(result.search.start_score);
  json["steps"] = json_of(steps);
  json["baseline"] = side_json(result.baseline.code().mother().standard_name(), result.baseline,
                               result.gain.baseline);
  json["baseline"]["points"] = json_of(point_rows(result.baseline_curve.points));
  json["found"] = side_json("found", result.found, result.gain.rival);
  json["found"]["points"] = json_of(point_rows(result.found_curve.points));
  json["baselines"] = baselines_json(result);
  return json;
}

Json comparison_json(const CompareResult& result) {
  const System& rival = result.request.subject.system;
  const Baseline& baseline = result.baselines.front();
  const std::optional<EqualComplexity>& equal = result.equal_complexity;
  const double iterations = equal ? equal->iterations : rival.decoder.iterations;
  Json json = system_json(rival);
  json.update(json_of(crossing_row(rival, baseline.gain.rival, iterations).complexity));
  json["target_bler"] = result.request.target.target_bler;
  json.update(gain_json(baseline.gain.gain_db));
  if (result.request.target.importance) {
    json["estimator"] = name_of(Estimator::kImportance);
    json["reliable"] = baseline.gain.gain_db && !baseline.gain.gain_db->is_rough();
  }
  if (equal) {
    const auto [value, low, high] = equal->ratio;
    json["equal"] = name_of(result.request.equal);
    json.update(json_of(RatioRow{{.value = value, .low = low, .high = high}}));
  }
  json["baseline"] = side_json(baseline.name, baseline.system, baseline.gain.baseline);
  json["baseline"]["pattern"] = code_json(baseline.system)["pattern"];
  json["baseline"]["decoder"] = decoder_json(baseline.system.decoder);
  json["baseline"]["demapper"] = name_of(baseline.system.link.demapper);
  json["rival"] = side_json(result.request.subject.label, rival, baseline.gain.rival, iterations);
  if (equal) {
    json["rival"]["iterations"] = iterations;
    json["rival"]["operating_points"] = json_of(operating_rows(rival, equal->rival_points));
  }
  std::ranges::transform(result.baselines, std::back_inserter(json["baselines"] = Json::array()),
                         baseline_json);
  json["frames"] = result.frames;
  return json;
}

Json family_record(const FamilyOptimization& result, const SearchSettings& settings) {
  Json record = found_by_json(settings, result.members.front().found, result.mean_gain_db(0),
                              result.interrupted);
  record["baselines"] = mean_gains_json(result);
  record.update(guard_json(result.mean_guard_gain_db()));
  for (const FamilyMember& member : result.members) {
    const Json size{member.found.code().k(), member.found.code().n()};
    if (record["codes"].empty() || record["codes"].back() != size) {
      record["codes"].push_back(size);
    }
  }
  return record;
}

Json found_order_json(const FamilyOptimization& result, const SearchSettings& settings) {
  const FamilyMember& first = result.members.front();
  Json json = block_order_json(result.block_order,
                               pattern_file_of(first.found, first.baselines.front().system));
  json["found_by"] = family_record(result, settings);
  return json;
}

Json mean_fields(const FamilyOptimization& result) {
  Json json = gain_json(result.mean_gain_db(0));
  json.update(guard_json(result.mean_guard_gain_db()));
  json["baselines"] = mean_gains_json(result);
  return json;
}

Json family_fields(const FamilyOptimization& result, const SearchSettings& settings) {
  Json json{{"decoder", decoder_json(result.decoder)}};
  json.update(link_json(result.members.front().found));
  json.update(search_json(settings, result.members.front().found));
  json.update(gain_json(result.mean_gain_db(0)));
  json.update(guard_bler_json(settings));
  json.update(guard_json(result.mean_guard_gain_db()));
  json["candidates"] = result.candidates;
  json["frames"] = result.frames;
  json["search_frames"] = result.search_frames;
  if (result.search_cpu_seconds) {
    json["search_cpu_seconds"] = *result.search_cpu_seconds;
  }
  json["baselines"] = mean_gains_json(result);
  return json;
}

Json member_fields(const FamilyMember& member) {
  const auto& [found, baselines, guard] = member;
  Json json = json_of(crossing_row(found, baselines.front().gain.rival).complexity);
  json.update(gain_json(baselines.front().gain.gain_db));
  json.update(guard_json(guard));
  json["found"] = side_json("found", found, baselines.front().gain.rival);
  for (const Baseline& baseline : baselines) {
    json["baselines"].push_back(baseline_json(baseline));
  }
  return json;
}

Json family_json(const FamilyOptimization& result, const SearchSettings& settings) {
  Json json{{"pattern", found_order_json(result, settings)}};
  json["pattern"].erase("found_by");
  json.update(family_fields(result, settings));
  for (const FamilyMember& member : result.members) {
    const Code& code = member.found.code();
    json["codes"]
        .emplace_back(Json{{"k", code.k()}, {"n", code.n()}, {"lifting", code.mother().lifting}})
        .update(member_fields(member));
  }
  Json worst = json["codes"][result.worst_member()];
  json["worst"] = std::move(worst);
  return json;
}

Json family_rows(const FamilyOptimization& result) {
  Json rows = Json::array();
  for (const auto& [found, baselines, guard] : result.members) {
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
