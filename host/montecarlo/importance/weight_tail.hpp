#pragma once

#include <vector>

namespace spat::importance {

struct TailSample {
  double weight = 0;
  /// The failures that it stands for, after thinning.
  double count = 1;
};

/// Returns how much the failures that are heavier than any seen may add to the sum of the weights.
/// It fits a power law to the heaviest, and extends that to the weight of an unbiased frame. So it
/// is small where the weights have levelled off, and large where they still grow with every round.
double unseen_weight(std::vector<TailSample> failures);

}  // namespace spat::importance
