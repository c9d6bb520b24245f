#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "spat/importance.hpp"
#include "spat/interval.hpp"
#include "spat/simulator.hpp"

namespace spat {

/// A point ends at whichever limit comes first.
struct StopRule {
  /// Met exactly.
  std::uint64_t max_frames = 1'000'000;
  /// Block errors; may be passed by one chunk. 0 is no limit.
  std::uint64_t max_errors = 10'000;

  [[nodiscard]] bool is_met(const Counts& counts) const { return fraction(counts) >= 1; }
  /// How much of the way to the nearer limit the counts are.
  [[nodiscard]] double fraction(const Counts& counts) const;
};

/// One system at one SNR, with its counts so far.
struct Point {
  System system;
  double snr_db = 0;
  Noise noise;
  /// The counts of frames 0 up to counts.frames.
  Counts counts;
  Tracking tracking = Tracking::kNone;
  /// If tracked: the same frames' counts after iteration 1, 2 and so on.
  std::vector<Counts> by_iteration;
  /// The numbers of the first frames with a block error, as many as are wanted.
  std::size_t failures_wanted = 0;
  std::vector<std::uint64_t> failed_frames;
  /// From importance sampling. `counts` then has only the frames.
  std::optional<WeightedBler> weighted;
};

/// The information bits decoded right, for each symbol sent.
Estimate throughput_of(const Point& point);
Interval throughput_interval(const Point& point);

/// Extends each point by the shortest run of whole chunks that meets the rule, all in the same
/// batches. `after_batch` may look at the points. If Interrupted is thrown, they hold the counts
/// so far.
void measure(Simulator& simulator, std::span<Point> points, StopRule rule,
             const std::function<void()>& after_batch = {});

struct Curve {
  std::vector<Point> points;
  /// If so, the last point is unfinished, and later ones are missing.
  bool interrupted = false;
};

struct CurveSettings {
  std::vector<double> snrs_db;
  StopRule rule;
  /// The curve ends after the first point with a BLER below this.
  double lowest_bler = 0;
  /// Shared by all points, so that a point's counts do not depend on the others.
  Noise noise;
  Tracking tracking = Tracking::kNone;
  /// Of each point.
  std::size_t failures_wanted = 0;
  std::string_view task = "simulating";
  /// For importance sampling, in place of `rule`. A point then depends on those before it.
  std::optional<ImportanceRule> importance;
};

/// Measures the points one after another, and hands each to `on_point` as it ends.
Curve simulate_curve(Simulator& simulator, const System& system, const CurveSettings& settings,
                     const std::function<void(const Point&)>& on_point = {});

}  // namespace spat
