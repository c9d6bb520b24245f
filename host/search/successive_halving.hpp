#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "host/search/search_steps.hpp"

namespace spat {

/// The search behind Method::kBest: successive halving over local searches. Annealing on the
/// surrogate gives their starting designs, and races on simulated frames decide each move. Races
/// begin at a high BLER, where errors are cheap, and grow finer as they near the target. A last
/// race against the start decides the result.
class SuccessiveHalving {
 public:
  SuccessiveHalving(const Space& space, const SearchSettings& settings, Vary vary,
                    StepJournal& journal, std::string_view task);

  /// Searches until the share `until` of the budget is spent. `extra_designs` are candidates too,
  /// and the only ones unless it `anneals`.
  /// Throws Interrupted, and UnreachableTarget if no design that it meets can decode.
  void run(const Design& start, std::span<const Design> extra_designs, double until,
           bool anneals = true);

  /// The winner, or after an interruption the leader. Missing before the first race.
  [[nodiscard]] const std::optional<Candidate>& leader() const { return leader_; }
  [[nodiscard]] const std::vector<SearchStep>& steps() const { return steps_; }

 private:
  std::vector<Candidate> take(const std::function<StepOutcome(Step&)>& step);
  std::vector<Candidate> first_candidates(std::span<const Design> extra_designs, bool anneals);
  std::vector<Candidate> rank(std::vector<Candidate> pool, const RacePlan& plan);
  /// Improves `current` until this stage. Returns some designs on its path, spread over the time.
  std::vector<Candidate> local_search(Candidate& current, double end);
  void run_final(std::vector<Candidate> pool, std::span<const Design> extra_designs);

  /// The share of this search's budget that is spent.
  [[nodiscard]] double stage() const;
  [[nodiscard]] double frames_until(double end) const;
  [[nodiscard]] double target_bler(const Candidate& candidate) const;
  /// For the present stage.
  [[nodiscard]] RacePlan race_plan_for(const Candidate& candidate) const;
  void follow(const Candidate& leader);

  const SearchSettings& settings_;
  StepJournal& journal_;
  SearchSteps search_steps_;
  std::string_view task_;

  Design start_;
  double from_ = 0;
  double until_ = 1;
  std::unordered_set<std::size_t> losers_;
  std::optional<Candidate> leader_;
  std::vector<SearchStep> steps_;
};

}  // namespace spat
