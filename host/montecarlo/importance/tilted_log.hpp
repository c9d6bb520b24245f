#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/montecarlo/failure_log.hpp"

/// Importance sampling for races: one mild tilt that all rivals share, so that they stay paired.
namespace spat {

namespace importance {
class Geometry;
class Tilts;
}  // namespace importance

struct TiltedChannel {
  /// For systems with this one's n and link, and about this BLER. Null where errors are cheap
  /// already.
  static std::shared_ptr<const TiltedChannel> at(const System& system, double snr_db, double bler);
  /// A forecast of the plain errors that one of its frames is worth.
  static double errors_per_frame(double bler);

  std::shared_ptr<const importance::Tilts> tilts;
  int tilt = 0;
  std::shared_ptr<const Bias> bias;
  /// Of a failure.
  double usual_weight = 1;
};

/// A FailureLog with the weight of each failure. Without a tilt, each is 1.
class TiltedLog {
 public:
  TiltedLog(System system, double snr_db, Noise noise,
            std::shared_ptr<const TiltedChannel> channel);

  [[nodiscard]] std::uint64_t frames() const { return log_.frames(); }
  [[nodiscard]] double usual_weight() const { return channel_ ? channel_->usual_weight : 1; }

  // These three are of the first so many frames.

  /// The sum of the weights.
  [[nodiscard]] double errors(std::uint64_t frames) const;
  /// Counts on the channel as it is, with the same BLER and precision.
  [[nodiscard]] Counts plain_counts(std::uint64_t frames) const;
  /// The sum of the squares of each frame's difference. Without a tilt, discordant_frames().
  [[nodiscard]] double discord(const TiltedLog& other, std::uint64_t frames) const;

  struct Goal {
    TiltedLog* log;
    std::uint64_t frames;
  };
  /// As FailureLog::extend().
  static void extend(Simulator& simulator, std::span<const Goal> goals,
                     const std::function<bool()>& goes_on);

 private:
  [[nodiscard]] std::span<const double> weights(std::uint64_t frames) const {
    return std::span(weights_).first(log_.below(frames).size());
  }

  FailureLog log_;
  std::shared_ptr<const TiltedChannel> channel_;
  std::shared_ptr<const importance::Geometry> geometry_;
  std::vector<double> weights_;
};

}  // namespace spat
