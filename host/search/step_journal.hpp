#pragma once

#include <chrono>
#include <cstdint>
#include <ctime>
#include <functional>
#include <optional>
#include <vector>

#include "host/montecarlo/waterfall.hpp"
#include "host/search/design.hpp"

namespace spat {

/// A design that is still in the search, with where its curves lie.
struct Candidate {
  Design design;
  /// One for each pattern; empty before its first race.
  std::vector<Waterfall> curves;
};

/// All that a step of the search leaves behind.
struct StepOutcome {
  std::vector<Candidate> ranking;
  /// The fingerprints of designs that are not worth another race.
  std::vector<std::size_t> losers;
  std::uint64_t candidates = 0;
};

/// What a step works with. The last two are its own, whatever the steps before it drew.
struct Step {
  Simulator simulator;
  Rng rng;
  NoiseSource noise;
};

/// Holds a search to its budget, and lets it resume. Each step's outcome goes to a journal with the
/// time and the frames that it took. A search that starts over finds them there, clock and all, and
/// so takes the same path.
class StepJournal {
 public:
  /// `subjects` are all the systems that the search depends on.
  StepJournal(Simulator& simulator, std::span<const System> subjects,
              const SearchSettings& settings, std::string_view kind);

  /// `start` is any design of this search.
  StepOutcome step(const Design& start, const std::function<StepOutcome(Step&)>& work);

  /// The share of the budget that the finished steps took.
  [[nodiscard]] double spent() const;
  /// Within a step: whether the clock has passed this share of the budget.
  [[nodiscard]] bool is_past(double share) const;
  /// The whole budget in frames, at the pace of the last steps.
  [[nodiscard]] double budget_frames() const;
  /// About how many edge updates of the surrogate take as long as the whole budget.
  [[nodiscard]] double budget_predictions() const;

  [[nodiscard]] bool tilts_races() const { return tilts_races_; }
  [[nodiscard]] Budget budget() const { return budget_; }
  [[nodiscard]] std::uint64_t frames() const { return frames_; }
  /// Under a budget in seconds, the CPU time of the finished steps. It is missing if a step came
  /// from a journal that did not keep it.
  [[nodiscard]] std::optional<double> cpu_seconds() const;
  [[nodiscard]] std::uint64_t candidates() const { return candidates_; }
  [[nodiscard]] Simulator& simulator() const { return simulator_; }
  /// The threads that the surrogate may use.
  [[nodiscard]] int threads() const;

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] double step_seconds() const;

  Simulator& simulator_;
  Budget budget_;
  std::uint64_t seed_;
  double work_per_frame_;
  bool tilts_races_;
  Journal stored_;

  std::size_t steps_ = 0;
  Clock::time_point last_end_ = Clock::now();
  std::clock_t last_cpu_time_ = std::clock();
  double seconds_ = 0;
  double cpu_seconds_ = 0;
  std::uint64_t frames_ = 0;
  std::uint64_t candidates_ = 0;
  /// Of the steps that simulated, the older ones counting less.
  double recent_seconds_ = 0;
  double recent_frames_ = 0;
};

}  // namespace spat
