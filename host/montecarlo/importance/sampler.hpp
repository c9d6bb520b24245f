#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "host/backend/cpu/inspector.hpp"
#include "host/montecarlo/importance/allocation.hpp"
#include "host/montecarlo/importance/noise_sets.hpp"
#include "host/montecarlo/importance/parallel.hpp"
#include "host/montecarlo/importance/verdict.hpp"

namespace spat::importance {

/// Estimates one system's BLER, at one SNR after another. Each round's mixture is fitted to the
/// rounds before it, so each round is unbiased. It walks up to each SNR from one where failures are
/// plenty, since a kind of failure that it meets there is found again at the next step.
///
/// It is a function of its frames alone, so it resumes by finding their failures in the archive.
class Sampler {
 public:
  /// Throws InputError unless it serves the system.
  Sampler(Simulator& simulator, const System& system, Noise noise);
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  ~Sampler() = default;

  /// `task` is shown with the progress. A second call for the same SNR goes on where the first
  /// ended. If Interrupted is thrown, latest() has what is known.
  WeightedBler estimate(double snr_db, ImportanceRule rule, std::string_view task);
  /// The same from a few rounds, to locate a BLER.
  WeightedBler sketch(double snr_db, std::size_t rounds, ImportanceRule rule,
                      std::string_view task);
  [[nodiscard]] WeightedBler latest() const;

  /// At this SNR it samples even where plain counts are cheaper, so that the sets are known.
  void always_weigh_at(double snr_db) { weighed_db_ = snr_db; }

  /// The rounds that the estimate rests on. The first only tunes the sampler, unless it is alone.
  [[nodiscard]] std::span<const Round> counted_rounds() const;
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] StratumRunner& runner() { return runner_; }

 private:
  static constexpr std::uint64_t kCheckFrames = 25'000;

  void move_to(double snr_db, ImportanceRule rule, std::string_view task);
  /// Forgets the rounds, and keeps the sets.
  void start_at(double snr_db);
  /// Runs a few rounds at each step on the way up to this SNR.
  void walk_up_to(double snr_db);
  [[nodiscard]] std::uint64_t frames_used() const { return simulator_.frames() - frames_before_; }
  [[nodiscard]] std::uint64_t frames_left() const {
    return rule_.max_frames - std::min(frames_used(), rule_.max_frames);
  }

  /// Even shares, for the tilts up to one at which many frames fail.
  [[nodiscard]] ByTilt<double> climb(const Tilts& tilts);
  [[nodiscard]] double wanted_frames() const;
  /// Returns false if too few frames are left.
  bool run_round();
  [[nodiscard]] std::pair<Round, Lessons> sample(const Tilts& tilts, Mixture& mixture,
                                                 std::uint64_t frames, WeighingSettings settings);
  [[nodiscard]] std::shared_ptr<const Bias> bias_of_sets(const Tilts& tilts,
                                                         const Mixture& mixture) const;

  // set_search.cpp has these.
  void try_impulses(std::uint64_t frames);
  void learn_from(const Round& round, double sum_of_weights);
  void learn_sets_from(std::span<const SimulatedFrames> frames);
  void learn_noise_from(const Round& round);

  // plain_counts.cpp has these.
  [[nodiscard]] bool plain_counts_are_cheaper() const;
  [[nodiscard]] WeightedBler count_plainly();
  /// The check and its search take up to 128 times so many frames.
  [[nodiscard]] std::uint64_t check_unit() const;
  /// Returns an SNR near BLER 0.01, up to the present one. It is sought once.
  double frequent_errors_db();
  void check_against_plain_counts();

  void report() const;

  Simulator& simulator_;
  Geometry geometry_;
  StratumRunner runner_;
  KnownSets known_;
  NoiseSets noise_sets_;
  std::array<std::unique_ptr<cpu::Inspector>, kParts> inspectors_;
  std::optional<SamplerCheck> check_;
  /// Of all SNRs.
  int rounds_run_ = 0;
  std::uint64_t impulses_tried_ = 0;
  int background_ = 1;
  float reach_ = 1;
  double weighed_db_ = NAN;
  std::optional<double> frequent_errors_db_;
  /// The SNR that was asked for, which differs from the present one on the way up.
  double wanted_db_ = NAN;

  /// The rest is for the present SNR.
  std::unique_ptr<Tilts> tilts_;
  ImportanceRule rule_;
  std::string_view task_;
  std::uint64_t frames_before_ = 0;
  std::uint64_t frames_at_pause_ = 0;
  ByTilt<double> even_shares_{};
  Allocation allocation_;
  std::vector<Round> rounds_;
  std::optional<Findings> findings_;
  double mean_iterations_ = NAN;
};

}  // namespace spat::importance
