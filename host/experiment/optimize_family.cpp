#include "spat/family.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/code/system_json.hpp"
#include "host/experiment/baseline.hpp"
#include "host/experiment/experiment.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/search/best_order.hpp"
#include "host/search/family_space.hpp"
#include "host/search/settings_json.hpp"
#include "host/search/successive_halving.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

SearchSettings settled(SearchSettings settings) {
  settings.method = Method::kBest;
  settings.vary = settings.vary.value_or(kFamilyVary);
  return settings;
}

}  // namespace

std::optional<Estimate> FamilyOptimization::mean_gain_db(std::size_t baseline) const {
  Estimate mean;
  const auto count = static_cast<double>(members.size());
  for (const FamilyMember& member : members) {
    const std::optional<Estimate>& gain = member.baselines.at(baseline).gain.gain_db;
    if (!gain) {
      return std::nullopt;
    }
    // Each member is measured on noise of its own.
    mean = {.value = mean.value + gain->value / count,
            .sigma = std::hypot(mean.sigma, gain->sigma / count)};
  }
  return mean;
}

std::size_t FamilyOptimization::worst_member() const {
  const auto gain_db = [](const FamilyMember& member) {
    const Gain& gain = member.baselines.front().gain;
    return gain.gain_db.value_or(Estimate{.value = gain.rival ? HUGE_VAL : -HUGE_VAL}).value;
  };
  return std::ranges::min_element(members, {}, gain_db) - members.begin();
}

void validate_family(const SearchSettings& settings, std::span<const System> standards) {
  if (standards.empty() || standards.size() > limits::kFamilyCodes) {
    throw InputError(fmt::format("a family has 1 to {} codes, and this one has {}",
                                 limits::kFamilyCodes, standards.size()));
  }
  const Code& first = standards.front().code();
  for (const System& system : standards) {
    const Code& code = system.code();
    if (!code.mother().is_5g() || code.transmissions() > 1) {
      throw InputError("a family is of 5G codes with one transmission");
    }
    if (system.decoder.fixed_point != standards.front().decoder.fixed_point) {
      throw InputError("a family has one decoder; give every code the same LLR step and widths");
    }
    if (code.mother().base_graph != first.mother().base_graph) {
      throw InputError(fmt::format(
          "({},{}) has base graph {}, and ({},{}) has {}; choose one for all with --base-graph",
          first.k(), first.n(), first.mother().base_graph, code.k(), code.n(),
          code.mother().base_graph));
    }
  }
  const Vary vary = settings.vary.value_or(Vary());
  if (vary.bits || vary.fillers || vary.lifting) {
    throw InputError("one order serves every length, so --vary takes only blocks, layers and rule");
  }
  if (settings.objective != Objective::kOperatingPoint || settings.keep_information ||
      settings.max_edges != 0) {
    throw InputError("a family's search lowers the mean operating point, and takes no constraint");
  }
  validate(settled(settings), standards.front());
}

FamilyOptimization optimize_family(Simulator& simulator, std::span<const System> standards,
                                   SearchSettings settings) {
  validate_family(settings, standards);
  settings = settled(settings);
  const Vary vary = vary_of(settings, standards.front().decoder);
  const std::uint64_t frames_before = simulator.frames();
  const FamilySpace space(standards);
  StepJournal journal(simulator, standards, settings, "family");
  SuccessiveHalving halving(space, settings, vary, journal, "searching");
  Design ordered = space.start();
  FamilyOptimization result;
  try {
    if (vary.layers) {
      ordered = find_best_order(space, ordered, settings, journal);
    }
    halving.run(space.start(), {&ordered, 1}, 1);
  } catch (const Interrupted&) {
    result.interrupted = true;
  }
  Design design = halving.leader().value_or(Candidate{.design = ordered}).design;
  // Under QAM, the order of sending decides which bits get the reliable places in a symbol.
  if (standards.front().link.bits_per_symbol == 1) {
    design.block_order = space.tidy_order(design);
  }
  result.block_order = design.block_order;
  result.decoder = design.decoder;
  result.candidates = journal.candidates();
  result.search_frames = journal.frames();

  NoiseSource fresh(settings.seed, Purpose::kConfirmation);
  for (const System& found : space.systems(design)) {
    const System& standard = standards[result.members.size()];
    std::vector<Baseline> baselines =
        resolve_baselines(standard.code().mother().standard_name(), standard,
                          {.other_orders = vary.layers, .best_order = ordered.layers()});
    if (!result.interrupted) {
      simulator.monitor().note(
          fmt::format("measuring ({},{})", found.code().k(), found.code().n()));
      measure_baselines(simulator, baselines, found, gain_settings(settings), fresh);
      result.interrupted = baselines.front().gain.interrupted;
    }
    result.members.push_back({.found = found, .baselines = std::move(baselines)});
  }
  result.frames = simulator.frames() - frames_before;
  return result;
}

std::string FamilyRequest::settings() const {
  Json json = search_json(settled(search), standards.at(0).decoder);
  json["tolerance"] = search.tolerance_db;
  for (const System& standard : standards) {
    json["codes"].push_back(identity_of(standard));
  }
  return json.dump();
}

Forecast FamilyRequest::forecast() const {
  Forecast all{.frames = static_cast<double>(search.budget.frames),
               .seconds = search.budget.frames == 0 ? search.budget.seconds : 0};
  const double points = vary_of(settled(search), standards.at(0).decoder).layers ? 6 : 3;
  for (const System& standard : standards) {
    all.frames += points * forecast_frames(standard, gain_settings(search)) *
                  standard.work_per_frame() / standards.front().work_per_frame();
  }
  return all;
}

void validate(const FamilyRequest& request) { validate_family(request.search, request.standards); }

FamilyResult run(Simulator& simulator, const FamilyRequest& request) {
  FamilyResult result{
      .request = request,
      .optimization = optimize_family(simulator, request.standards, request.search)};
  const FamilyOptimization& found = result.optimization;
  result.request.search = settled(request.search);
  result.info = run_info(simulator, request.search.seed, found.interrupted);
  const FamilyMember& worst = found.members[found.worst_member()];
  if (const auto& crossing = worst.baselines.front().gain.rival) {
    warn_of_saturation(simulator.monitor(), worst.found, {&crossing->snr_db.value, 1});
  }
  return result;
}

}  // namespace spat
