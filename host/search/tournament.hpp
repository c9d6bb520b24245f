#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "host/search/heats.hpp"

namespace spat {

/// The search behind Method::kBest. Annealing on the surrogate gives many starts. The best few
/// climb by races, and half of them leave after each round. Races begin at a high BLER, where
/// errors are cheap, and grow finer as they near the target. A final against the start decides.
class Tournament {
 public:
  Tournament(const Space& space, const SearchSettings& settings, Vary vary, Logbook& logbook,
             std::string_view task);

  /// Searches until the share `until` of the budget is spent. `guests` compete too. Throws
  /// Interrupted, and UnreachableTarget if no design that it meets can decode.
  void run(const Design& start, std::span<const Design> guests, double until);

  /// The winner, or after an interruption the leader. Missing before the first race.
  [[nodiscard]] const std::optional<Contender>& leader() const { return leader_; }
  [[nodiscard]] const std::vector<SearchStep>& steps() const { return steps_; }

 private:
  std::vector<Contender> take(const std::function<StepOutcome(Step&)>& step);
  std::vector<Contender> draw_field(std::span<const Design> guests);
  std::vector<Contender> rank(std::vector<Contender> field, const Heat& heat);
  /// Returns the designs that it passed on the way, spread over the time.
  std::vector<Contender> climb(Contender& climber, double end);
  void hold_final(std::vector<Contender> field, std::span<const Design> guests);

  /// The share of this tournament's budget that is spent.
  [[nodiscard]] double stage() const;
  [[nodiscard]] double frames_until(double end) const;
  [[nodiscard]] double target_bler(const Contender& contender) const;
  /// For the present stage.
  [[nodiscard]] Heat heat_for(const Contender& contender) const;
  void follow(const Contender& leader);

  const Space& space_;
  const SearchSettings& settings_;
  Logbook& logbook_;
  Heats heats_;
  std::string_view task_;

  Design start_;
  double from_ = 0;
  double until_ = 1;
  std::unordered_set<std::size_t> losers_;
  std::optional<Contender> leader_;
  std::vector<SearchStep> steps_;
};

}  // namespace spat
