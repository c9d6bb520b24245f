#pragma once

#include <span>

#include "host/montecarlo/importance/round.hpp"
#include "spat/importance.hpp"

/// What some rounds say together, and whether to believe it.
namespace spat::importance {

struct Findings {
  explicit Findings(std::span<const Round> rounds);

  [[nodiscard]] double relative_error() const {
    return bler.value > 0 ? bler.sigma / bler.value : HUGE_VAL;
  }
  [[nodiscard]] bool has_floor() const { return floor_share >= 0.03; }
  /// How much the sets that are not known may add, as a share of the estimate.
  [[nodiscard]] double unseen_share() const;
  /// Whether more frames would hardly show a part of the floor that is missing.
  [[nodiscard]] bool is_settled(std::uint64_t frames_to_spare) const;
  /// Without its frames, iterations and check.
  [[nodiscard]] WeightedBler verdict() const;

  std::uint64_t frames = 0;
  Estimate bler;
  /// It holds even where the largest weights are flukes.
  double lower_bound = 0;
  double floor_share = 0;
  /// Of the estimate: the heaviest failure, and the failures that the earlier sets would have
  /// missed.
  double largest_share = 1;
  double recent_share = 1;
  /// The failures that the tilts alone would give from a floor as high as the estimate. They need
  /// no sets, so they show those that are unknown.
  double tilt_hits = 0;
  /// As KnownSets::scattered_share().
  double scattered_share = 0;
  /// A quarter of the estimate comes from lighter failures.
  double light_weight = 0;
};

}  // namespace spat::importance
