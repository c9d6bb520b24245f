#pragma once

#include <span>

#include "host/montecarlo/importance/round.hpp"

namespace spat::importance {

/// How a round's frames are shared out.
struct Allocation {
  /// Of the frames that the sets leave.
  ByTilt<double> tilts{};
  double known_sets = 0.5;
  double noise_sets = 0.3;
};

/// What would have served these rounds' failures best. Some frames go evenly to the tilts that
/// `even` has, and some to those that would serve without sets, to find what the sets miss.
Allocation allocate(std::span<const Round> rounds, const ByTilt<double>& even);

}  // namespace spat::importance
