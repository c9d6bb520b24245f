#pragma once

#include <span>
#include <vector>

#include "spat/search.hpp"

/// The guard: a search's result is measured again at a far lower BLER, where a floor would show.
namespace spat {

/// The gains over the first of `baselines` and, for a search that picks by them, over that in the
/// strongest layer order that they have. Empty if the guard is off.
std::vector<Baseline> measure_guard(Simulator& simulator, std::span<const Baseline> baselines,
                                    const System& found, const SearchSettings& settings,
                                    NoiseSource& noise);

/// The baseline to which the pattern clearly loses most, or null.
const Baseline* lost_to(std::span<const Baseline> guard);

/// For people: "at BLER 1e-05 it loses 0.21 dB to 5g".
std::string describe_loss(const Baseline& baseline, const SearchSettings& settings);

/// A rough forecast for one baseline and the pattern.
double forecast_guard_frames(const SearchSettings& settings);

}  // namespace spat
