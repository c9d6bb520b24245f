#pragma once

#include "spat/operating_point.hpp"

/// Rough forecasts of the frames that work will take, for plans. They simulate nothing, and take
/// the BLER curve to be the normal approximation's, moved right and made less steep.
namespace spat {

double forecast_frames(const System& system, const CurveSettings& settings);
double forecast_frames(const System& system, const OperatingPointSettings& settings);

/// How fast the natural log of the BLER falls near the target, per dB.
double forecast_slope(const System& system, double target_bler);

}  // namespace spat
