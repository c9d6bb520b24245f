#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spat/curve.hpp"
#include "spat/interval.hpp"
#include "spat/limits.hpp"

namespace spat {

struct OperatingPointSettings {
  double target_bler = 1e-3;
  /// The interval reaches no further than this to each side, unless `limit` ends the work first.
  double tolerance_db = 0.02;
  /// Applies to each SNR tried.
  StopRule limit{.max_frames = limits::kFrames, .max_errors = 0};
  /// Shown with the progress; empty for none.
  std::string_view task = "operating point";
  /// For importance sampling, in place of `limit`.
  std::optional<ImportanceRule> importance;
};

/// Throws InputError if the target or the tolerance is out of range.
void validate(const OperatingPointSettings& settings);

/// Where log BLER, taken as a line between two points, meets the target.
struct Crossing {
  Estimate snr_db;
  /// How fast the natural log of the BLER falls, per dB.
  double slope = 0;
  /// Of a frame at that SNR; NaN if it is not known.
  double mean_iterations = NAN;
  /// Why importance sampling cannot vouch for it. `snr_db` is then a lower bound.
  std::string doubt;
};

/// `above` has the lower SNR and the higher BLER. Both have errors, on independent noise. The sigma
/// allows for the uncertain slope, for a stop rule that watches it, and for the curve's bend.
Crossing interpolate(const Point& above, const Point& below, double target_bler);

struct OperatingPoint {
  /// If interrupted, the best estimate so far, which may be rough or missing.
  std::optional<Crossing> crossing;
  /// All that were measured, by ascending SNR.
  std::vector<Point> points;
  bool interrupted = false;
};

/// Finds the SNR at which the BLER meets the target. Throws UnreachableTarget, promptly, if there
/// is none.
OperatingPoint find_operating_point(Simulator& simulator, const System& system,
                                    const OperatingPointSettings& settings, NoiseSource& noise);

struct TableEntry {
  int iterations = 0;
  double target_bler = 0;
  /// Missing if no SNR reaches the target, or if interrupted early.
  std::optional<Crossing> crossing;
  /// Why no SNR does.
  std::string obstacle;
};

struct OperatingTable {
  /// By ascending iterations, and then in the order of the targets.
  std::vector<TableEntry> entries;
  bool interrupted = false;
};

/// The operating point for each iteration count and target, in place of those of the system and
/// the settings. They share their frames: one decoding serves every smaller iteration count too.
OperatingTable find_operating_points(Simulator& simulator, const System& system,
                                     std::vector<int> iterations,
                                     std::span<const double> target_blers,
                                     OperatingPointSettings settings, NoiseSource& noise);

}  // namespace spat
