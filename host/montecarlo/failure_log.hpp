#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "spat/simulator.hpp"

namespace spat {

/// Which frames one system fails, at one SNR on one noise. Logs on the same noise are paired frame
/// by frame.
class FailureLog {
 public:
  FailureLog(System system, double snr_db, Noise noise, std::shared_ptr<const Bias> bias = nullptr)
      : series_{.system = std::move(system),
                .snr_db = snr_db,
                .noise = noise,
                .list_failures = true,
                .bias = std::move(bias)} {}

  [[nodiscard]] const Series& series() const { return series_; }

  /// The frames known.
  [[nodiscard]] std::uint64_t frames() const { return frames_; }
  /// The failing frames below a number, ascending.
  [[nodiscard]] std::span<const std::uint64_t> below(std::uint64_t frames) const;

  struct Goal {
    FailureLog* log;
    /// A multiple of kFrameAlignment, unless the log will go no further.
    std::uint64_t frames;
  };
  /// Takes every log to its goal, in the same batches, for as long as `goes_on` says so after each.
  static void extend(Simulator& simulator, std::span<const Goal> goals,
                     const std::function<bool()>& goes_on);

 private:
  void recall(Simulator& simulator, std::uint64_t goal);
  void add(const Answer& answer);

  Series series_;
  std::uint64_t frames_ = 0;
  std::vector<std::uint64_t> failed_frames_;
  /// Opened when the log is first extended.
  std::optional<StoredSeries> ledger_;
};

/// The number of frames on which exactly one of two systems failed. Both lists ascend.
std::uint64_t discordant_frames(std::span<const std::uint64_t> first,
                                std::span<const std::uint64_t> second);

/// The least multiple of kFrameAlignment above this.
inline std::uint64_t aligned_above(double frames) {
  return (static_cast<std::uint64_t>(std::min(frames, 1e18)) / kFrameAlignment + 1) *
         kFrameAlignment;
}

}  // namespace spat
