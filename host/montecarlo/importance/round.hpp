#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/montecarlo/importance/known_sets.hpp"
#include "host/montecarlo/importance/weigher.hpp"
#include "spat/simulator.hpp"

/// One round of importance sampling: frames from a fixed mixture, and their failures weighed.
namespace spat::importance {

/// Rounded down to what a job can start at.
inline std::uint64_t aligned(double frames) {
  return static_cast<std::uint64_t>(frames) / kFrameAlignment * kFrameAlignment;
}

/// The frames of one bias in a round.
struct Stratum {
  std::shared_ptr<const Bias> bias;
  std::uint64_t frames = 0;
};

/// Decodes each stratum on noise of its own.
class StratumRunner {
 public:
  StratumRunner(Simulator& simulator, const System& system, Noise noise)
      : simulator_(simulator), system_(system), noise_(noise) {}

  /// Noise that nothing else meets.
  Noise next_noise() {
    return {.seed = philox::mix(philox::mix(noise_.seed) + ++used_), .stream = noise_.stream};
  }

  /// Each failure is the first frame of what it returns.
  std::vector<SimulatedFrames> run(double snr_db, std::span<const Stratum> strata);

  /// Called after each batch.
  std::function<void()> on_batch = [] {};

 private:
  Simulator& simulator_;
  const System& system_;
  Noise noise_;
  std::uint64_t used_ = 0;
};

/// A uniform number that depends only on the frame and on what it is for.
double lot_of(const SimulatedFrames& frame, std::uint64_t purpose = 0);

struct Failure {
  /// Whether it was found without the known sets, and they would hardly have found it.
  [[nodiscard]] bool is_unexplained() const { return !is_from_known_set && floor_share < 0.5; }

  SimulatedFrames frame;
  bool is_from_known_set = false;
  /// What it adds to the sum, which includes those that it stands for.
  double weight = 0;
  /// Its own weight; and that without any known set, and without the recent ones.
  double own_weight = 0;
  double blind_weight = 0;
  double earlier_weight = 0;
  /// The known sets' density, over that and the tilts' together.
  double floor_share = 0;
  /// Of the densities of the known sets, of the noise sets and of each tilt, to the channel's.
  double sets_ratio = 0;
  double noise_sets_ratio = 0;
  ByTilt<float> log_ratios{};
};

struct Round {
  std::uint64_t frames = 0;
  /// How much each of its frames counts when rounds are pooled. A later round is better tuned, and
  /// counts more. That is fixed before its frames are drawn, so the pooled estimate is unbiased.
  double emphasis = 1;
  std::vector<Failure> failures;
  /// The frames with pushes, and those of them that failed.
  std::uint64_t pushed = 0;
  std::uint64_t pushed_failures = 0;
};

/// What a round tells of its sets.
struct Lessons {
  /// Of the sum of the weights.
  std::vector<double> masses;
  std::vector<SetEvidence> evidence;
  /// How well each tilt would suit the noise outside the sets.
  ByTilt<double> background_fit{};
};

struct WeighingSettings {
  /// Failures that are sure to weigh less are thinned out, and the others then stand for them.
  double least_weight = 0;
  /// Sets from this round on are recent.
  int recent_round = 0;
  /// The round's frames. Weighing is kept to a part of their time.
  std::uint64_t frames = 0;
};

/// The mixture's sets start with those of `known`, unless it has none.
std::pair<std::vector<Failure>, Lessons> weigh(const Simulator& simulator, const Geometry& geometry,
                                               const Tilts& tilts, const Mixture& mixture,
                                               const KnownSets& known,
                                               std::span<const SimulatedFrames> frames,
                                               WeighingSettings settings);

}  // namespace spat::importance
