#pragma once

#include <span>
#include <unordered_set>
#include <vector>

#include "host/search/logbook.hpp"

namespace spat {

/// How one race is run.
struct Heat {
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

/// The kinds of step that the wider search is made of. None changes anything but its Step.
class Heats {
 public:
  Heats(const Space& space, const SearchSettings& settings, Vary vary, Logbook& logbook)
      : space_(space), settings_(settings), vary_(vary), logbook_(logbook) {}

  /// The ends of many runs of annealing, by the surrogate's opinion, for about this share of the
  /// budget.
  StepOutcome sow(Step& step, const Design& start, double share) const;

  /// Puts first the first contender that can reach this BLER, and gives all the others its curves.
  /// Leaves none if there is no such contender.
  StepOutcome locate_first(Step& step, std::vector<Contender> field, double bler) const;

  /// Races the field at the first one's curves, and returns it from best to worst.
  StepOutcome rank(Step& step, std::span<const Contender> field, const Heat& heat) const;

  /// Races the most promising neighbours, a few at a time, until one wins. Returns that one, or the
  /// climber.
  StepOutcome climb(Step& step, const Contender& climber, const Heat& heat,
                    const std::unordered_set<std::size_t>& losers) const;

  /// How many times these frames could resolve one rival to 1 dB.
  [[nodiscard]] static double information(const Contender& contender, double bler, double frames);

  [[nodiscard]] bool is_eligible(const Rival& rival) const;

 private:
  [[nodiscard]] Rival rival_of(const Design& design, const Heat& heat) const;
  RaceSettings settings_of(const Contender& holder, const Heat& heat, NoiseSource& noise) const;
  std::vector<Design> propose(Step& step, const Design& design, double frames,
                              const std::unordered_set<std::size_t>& losers) const;

  const Space& space_;
  const SearchSettings& settings_;
  Vary vary_;
  Logbook& logbook_;
};

}  // namespace spat
