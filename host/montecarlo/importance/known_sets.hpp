#pragma once

#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "host/montecarlo/importance/pushed_sets.hpp"

namespace spat::importance {

/// What one failure says of the set that explains it best.
struct SetEvidence {
  std::size_t set = 0;
  double weight = 0;
  /// For each member, as Weigher::strength_at().
  std::vector<float> strengths;
};

/// The sets on which the decoder has been seen to fail, with what is known of each.
class KnownSets {
 public:
  explicit KnownSets(const Geometry& geometry) : geometry_(geometry) {}

  [[nodiscard]] std::span<const RotatedSet> sets() const { return sets_; }
  /// The round in which each was found.
  [[nodiscard]] int round_of(std::size_t set) const { return states_[set].round; }
  /// Of the frames. A set that is new gets enough to show its worth.
  [[nodiscard]] std::vector<double> shares() const;

  /// The part of the estimate from sets that add little each. The more that is, the more of the
  /// floor lies in sets that are not known.
  [[nodiscard]] double scattered_share() const;

  /// Adds each run of the rotations that could matter, unless the set is known.
  void add(const Tilts& tilts, std::span<const Member> members, int round);

  /// `masses` are the sets' shares of one round's estimate. It refits the pushes, and drops the
  /// sets that add least, as far as weighing would cost too much.
  void learn(std::span<const double> masses, std::span<const SetEvidence> evidence);

 private:
  struct State {
    std::uint64_t key = 0;
    int round = 0;
    /// The rounds that have tried it.
    int trials = 0;
    double mass = 0;
    /// The failures that its strengths rest on.
    double support = 0;
  };

  void refit(std::size_t set, std::span<const SetEvidence* const> evidence);
  void prune();

  const Geometry& geometry_;
  std::vector<RotatedSet> sets_;
  std::vector<State> states_;
  std::unordered_set<std::uint64_t> keys_;
};

}  // namespace spat::importance
