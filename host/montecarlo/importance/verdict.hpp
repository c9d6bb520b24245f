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
  /// How much the failures that were not seen may add, as a share of the estimate.
  [[nodiscard]] double unseen_share() const;
  /// Whether more frames would hardly show a kind of failure that is missing.
  [[nodiscard]] bool is_settled() const;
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
  /// unseen_weight() as a share of the estimate: from all failures, and from the unexplained ones.
  double tail_share = HUGE_VAL;
  double unexplained_tail_share = HUGE_VAL;
  /// The failures that the frames without known sets would give, if all of the estimate were
  /// unknown. Where they are many, those frames would show a kind of failure that is missing.
  double blind_hits = 0;
  /// Whether the search for sets has had the frames that it needs where those are few.
  bool is_searched = false;
  /// As KnownSets::scattered_share().
  double scattered_share = 0;
  /// A quarter of the estimate comes from lighter failures.
  double light_weight = 0;
};

}  // namespace spat::importance
