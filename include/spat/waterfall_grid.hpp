#pragma once

#include <optional>
#include <span>

#include "spat/curve.hpp"

/// Curves that choose their own SNRs, and the SNR that a curve has at some BLER.
namespace spat {

struct WaterfallGrid {
  StopRule rule{.max_frames = 30'000, .max_errors = 300};
  /// The curve ends after the first point with a BLER below this.
  double lowest_bler = 1e-3;
  std::uint64_t seed = 1;
};

/// A curve from a BLER of 0.99 down, at round SNRs of which at least five have a BLER from 1e-2 to
/// 0.9, if it falls that far. `on_progress` is shown each point as it grows. Where no SNR gives a
/// BLER of 0.1, the one point is at the highest.
Curve follow_waterfall(Simulator& simulator, const System& system, const WaterfallGrid& grid,
                       const std::function<void(const Point&)>& on_progress = {});

struct CurveSample {
  double snr_db = 0;
  double bler = 0;
  double errors = 0;
};

/// Where a curve first falls to the target, by ascending samples on shared noise. Missing if it
/// does not, or too steeply to tell.
std::optional<Estimate> read_off(std::span<const CurveSample> curve, double target_bler);

}  // namespace spat
