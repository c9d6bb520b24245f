#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "spat/search.hpp"

namespace spat {

/// Picks the best rival in each step of SPAT, by the objective.
class StepEvaluator {
 public:
  virtual ~StepEvaluator() = default;

  /// The index of the best rival. Rival 0 is the present pattern.
  virtual std::size_t pick(std::span<const System> rivals,
                           const std::function<void()>& after_batch) = 0;

  /// The search's own, optimistic view of the present pattern, for progress reports.
  [[nodiscard]] virtual std::string status() const = 0;
  /// The same view of the last pick as a figure: an operating point in dB, or a BLER. Missing if
  /// the pick took too few errors to tell.
  [[nodiscard]] virtual std::optional<double> score() const = 0;

  /// The same for the start, once that is known.
  [[nodiscard]] virtual std::optional<double> start_score() const = 0;
};

std::unique_ptr<StepEvaluator> make_race_evaluator(Simulator& simulator, const System& start,
                                                   const SearchSettings& settings);
std::unique_ptr<StepEvaluator> make_grid_evaluator(Simulator& simulator, const System& start,
                                                   const SearchSettings& settings);

/// About the frames that each evaluator spends on one candidate.
double forecast_race_frames(const System& start, const SearchSettings& settings);
double forecast_grid_frames(const SearchSettings& settings);

}  // namespace spat
