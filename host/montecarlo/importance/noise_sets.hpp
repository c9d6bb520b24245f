#pragma once

#include <deque>
#include <span>
#include <vector>

#include "host/montecarlo/importance/weigher.hpp"

namespace spat::importance {

/// By position: the strength of the push that would make a failure's noise the mean. It is NaN
/// where no push could move the bit.
using NoiseProfile = std::vector<float>;

/// The weigher must have drawn the frame, and prepared its sets.
NoiseProfile profile_of(const Geometry& geometry, const Weigher& weigher);

/// Sets for the failures that no small set of wrong bits explains. On a short code, poor noise on a
/// few bits of high degree can mislead the whole graph, and the bits that end up wrong say little
/// of that cause. So these sets come from the noise of a sample of such failures: one set for each,
/// and two for their mean.
class NoiseSets {
 public:
  explicit NoiseSets(const Geometry& geometry) : geometry_(geometry) {}

  /// There are none where the failures' noise has too little in common.
  [[nodiscard]] std::span<const RotatedSet> sets() const { return sets_; }
  [[nodiscard]] const std::vector<double>& shares() const { return shares_; }

  /// Returns how many of so many failures it would take. A long code takes none, since its failures
  /// are either small or spread too thinly to push.
  [[nodiscard]] std::size_t wanted_of(std::size_t failures) const;
  /// These failures take the place of the oldest in the sample.
  void learn(const Tilts& tilts, std::vector<NoiseProfile> profiles);

 private:
  /// Keeps the largest of these shifts, in standard deviations, if they are worth a set.
  void add_set(const Tilts& tilts, std::vector<Member> shifts, bool is_mean, double share);

  const Geometry& geometry_;
  std::deque<NoiseProfile> sample_;
  std::vector<RotatedSet> sets_;
  std::vector<double> shares_;
};

}  // namespace spat::importance
