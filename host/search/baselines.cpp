#include "host/search/baselines.hpp"

#include <algorithm>
#include <array>

#include "host/search/tournament.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

std::vector<int> reversed_order(const MotherCode& mother) {
  std::vector<int> rows = complete_layer_order({}, static_cast<int>(mother.rows.size()));
  std::ranges::reverse(rows);
  return rows;
}

}  // namespace

Design find_best_order(const Space& space, const Design& standard, const SearchSettings& settings,
                       Logbook& logbook) {
  constexpr double kShare = 0.125;
  // The baseline is what it is, whatever the pattern is held to.
  SearchSettings unlimited = settings;
  unlimited.max_edges = 0;
  std::array guests{standard, standard, standard};
  guests[0].decoder.layer_order.clear();
  guests[1].decoder.layer_order = reversed_order(*standard.patterns.front().mother);
  Tournament tournament(space, unlimited, {.layers = true}, logbook, "ordering the layers of 5g");
  try {
    tournament.run(guests[1], guests, kShare);
  } catch (const UnreachableTarget&) {
    return standard;
  }
  return tournament.leader().value_or(Contender{.design = standard}).design;
}

std::vector<Baseline> order_baselines(const System& standard, std::span<const int> best_order) {
  const auto in_order = [&](std::span<const int> rows) {
    System system = standard;
    system.decoder.layer_order.assign(rows.begin(), rows.end());
    return system;
  };
  return {{.name = "5g-natural", .system = in_order({})},
          {.name = "5g-reversed", .system = in_order(reversed_order(standard.code().mother()))},
          {.name = "5g-best-order", .system = in_order(best_order)}};
}

void measure_baselines(Simulator& simulator, std::span<Baseline> baselines, const System& found,
                       const SearchSettings& settings, NoiseSource& noise) {
  std::vector<System> systems;
  for (const Baseline& baseline : baselines) {
    systems.push_back(baseline.system);
  }
  const std::vector<Gain> gains = measure_gains(simulator, systems, found,
                                                {.target_bler = settings.target_bler,
                                                 .tolerance_db = settings.tolerance_db,
                                                 .task = "measuring the gain"},
                                                noise);
  for (std::size_t index = 0; index < gains.size(); ++index) {
    baselines[index].gain = gains[index];
  }
}

}  // namespace spat
