#pragma once

#include <span>
#include <vector>

#include "host/search/logbook.hpp"

/// What a search's result is measured against. The layer order alone is worth more than the
/// pattern, so a search that changes it has more than one baseline.
namespace spat {

/// The 5G design with the best layer order that an eighth of the budget finds. Throws Interrupted.
Design find_best_order(const Space& space, const Design& standard, const SearchSettings& settings,
                       Logbook& logbook);

/// Fills in the gains.
void measure_baselines(Simulator& simulator, std::span<Baseline> baselines, const System& found,
                       const OperatingPointSettings& settings, NoiseSource& noise);
/// How a search's gains are measured.
OperatingPointSettings gain_settings(const SearchSettings& settings);

}  // namespace spat
