#include "host/search/baselines.hpp"

#include <algorithm>
#include <array>

#include "host/search/tournament.hpp"
#include "spat/error.hpp"

namespace spat {

Design find_best_order(const Space& space, const Design& standard, const SearchSettings& settings,
                       Logbook& logbook) {
  constexpr double kShare = 0.125;
  // The baseline is what it is, whatever the pattern is held to.
  SearchSettings unlimited = settings;
  unlimited.max_edges = 0;
  std::array guests{standard, standard, standard};
  guests[0].decoder.layer_order.clear();
  guests[1].decoder.layer_order =
      reversed_layer_order(static_cast<int>(standard.patterns.front().mother->rows.size()));
  Tournament tournament(space, unlimited, {.layers = true}, logbook,
                        "ordering the baseline's layers");
  try {
    tournament.run(guests[1], guests, kShare);
  } catch (const UnreachableTarget&) {
    return standard;
  }
  return tournament.leader().value_or(Contender{.design = standard}).design;
}

std::vector<Baseline> order_baselines(const std::string& name, const System& system,
                                      const std::optional<std::vector<int>>& best_order) {
  std::vector<Baseline> baselines;
  const auto add = [&](const char* suffix, std::vector<int> rows) {
    baselines.push_back({.name = name + suffix, .system = system});
    baselines.back().system.decoder.layer_order = std::move(rows);
  };
  add("-natural", {});
  add("-reversed", reversed_layer_order(static_cast<int>(system.code().mother().rows.size())));
  if (best_order) {
    add("-best-order", *best_order);
  }
  return baselines;
}

OperatingPointSettings gain_settings(const SearchSettings& settings) {
  return {.target_bler = settings.target_bler,
          .tolerance_db = settings.tolerance_db,
          .task = "measuring the gain"};
}

void measure_baselines(Simulator& simulator, std::span<Baseline> baselines, const System& found,
                       const OperatingPointSettings& settings, NoiseSource& noise) {
  std::vector<System> systems;
  for (const Baseline& baseline : baselines) {
    systems.push_back(baseline.system);
  }
  const std::vector<Gain> gains = measure_gains(simulator, systems, found, settings, noise);
  for (std::size_t index = 0; index < gains.size(); ++index) {
    baselines[index].gain = gains[index];
  }
}

}  // namespace spat
