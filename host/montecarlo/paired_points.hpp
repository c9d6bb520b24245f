#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "host/montecarlo/chord.hpp"
#include "host/montecarlo/failure_log.hpp"
#include "host/montecarlo/waterfall.hpp"

namespace spat {

/// The operating points of several systems, with errors that mostly cancel in their differences.
///
/// Each system is simulated a little below and a little above its own operating point. All the
/// lower SNRs share one noise, and all the higher ones another. Systems then tend to fail on the
/// same frames, however far apart their operating points are.
class PairedPoints {
 public:
  /// `curves` tell where each system's operating point is expected.
  PairedPoints(std::span<const System> systems, std::span<const Waterfall> curves,
               const OperatingPointSettings& settings, NoiseSource noise);

  /// Simulates until each gain of the first system is within the tolerance. Returns false if an
  /// operating point is not where it was expected.
  bool measure(Simulator& simulator);

  /// Whether an interrupted measure() got far enough for the next two.
  [[nodiscard]] bool has_estimates() const;

  /// These two are for after a measure() that succeeded.
  [[nodiscard]] Crossing crossing(std::size_t system) const;
  /// This system's operating point, less the first one's.
  [[nodiscard]] Estimate gain_over(std::size_t system) const;

 private:
  static constexpr std::size_t kLevels = 2;

  struct Entry {
    std::array<Point, kLevels> points;
    std::array<FailureLog, kLevels> logs;
  };

  void extend(Simulator& simulator, double errors);
  /// Sets the points to the frames that all logs have, up to so many.
  void count(std::uint64_t frames);
  [[nodiscard]] Chord chord(std::size_t system) const;
  [[nodiscard]] bool is_misplaced(std::size_t system) const;
  /// The factor by which the errors fall short; 1 or less when there are enough.
  [[nodiscard]] double shortfall(std::size_t system) const;
  /// How far the operating point moves with one more error at a level, in dB.
  [[nodiscard]] double leverage(std::size_t system, std::size_t level) const;

  OperatingPointSettings settings_;
  /// How far the natural log of the BLER is to fall from one level to the other.
  double fall_;
  std::vector<Entry> entries_;
  double needed_errors_ = 0;
};

}  // namespace spat
