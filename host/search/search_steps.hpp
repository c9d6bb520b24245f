#pragma once

#include <span>
#include <unordered_set>
#include <vector>

#include "host/search/step_journal.hpp"

namespace spat {

/// How one race is run.
struct RacePlan {
  double bler = 0;
  /// One sigma between two unrelated rivals, at the end.
  double resolution_db = 0;
  /// Of all rivals together.
  double most_frames = 0;
  /// The share of the budget at which the race ends, however far it is.
  double deadline = 1;
  /// May stand in for f32 in the min-sum rules, since it is faster and ranks designs alike.
  Precision stand_in = Precision::kF32;
  std::size_t places = 1;
  double win_sigmas = 0.5;
};

/// Sorts the designs by a figure that is worked out for each, on all threads.
void sort_by(std::vector<Design>& designs, int threads,
             const std::function<double(std::size_t)>& figure);

/// The kinds of step that the wider search is made of. None changes anything but its Step.
class SearchSteps {
 public:
  SearchSteps(const Space& space, const SearchSettings& settings, Vary vary, StepJournal& journal)
      : space_(space),
        settings_(settings),
        vary_(vary),
        journal_(journal),
        tilts_(journal.tilts_races()) {}

  /// The results of many runs of annealing, by the surrogate's opinion, for about this share of the
  /// budget.
  StepOutcome anneal_starts(Step& step, const Design& start, double share) const;

  /// Locates the curves of the first candidate that reaches this BLER, and gives them to all later
  /// ones. Drops those before it.
  StepOutcome locate_first(Step& step, std::vector<Candidate> pool, double bler) const;

  /// Races the candidates at the first one's curves, and returns them from best to worst.
  StepOutcome rank(Step& step, std::span<const Candidate> pool, const RacePlan& plan) const;

  /// Races the most promising neighbours, a few at a time, until one wins. Returns that one, or
  /// else `current`.
  StepOutcome local_search(Step& step, const Candidate& current, const RacePlan& plan,
                           const std::unordered_set<std::size_t>& losers) const;

  /// How many times these frames could resolve one rival to 1 dB.
  [[nodiscard]] double information(const Candidate& candidate, double bler, double frames) const;
  /// The plain errors that a frame of a race at this BLER is worth.
  [[nodiscard]] double errors_per_frame(double bler) const;

  [[nodiscard]] bool is_eligible(const Design& design) const {
    return is_eligible(design, space_.systems(design));
  }

 private:
  [[nodiscard]] bool is_eligible(const Design& design, const Rival& rival) const;
  [[nodiscard]] Rival rival_of(const Design& design, const RacePlan& plan) const;
  RaceSettings settings_of(const Candidate& incumbent, const Rival& systems, const RacePlan& plan,
                           NoiseSource& noise) const;
  std::vector<Design> propose(Step& step, const Design& design, double frames,
                              const std::unordered_set<std::size_t>& losers) const;

  const Space& space_;
  const SearchSettings& settings_;
  Vary vary_;
  StepJournal& journal_;
  bool tilts_;
};

}  // namespace spat
