#include "host/montecarlo/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

// About what the paper's three codes show with ten iterations.
constexpr double kGapDb = 1.5;
constexpr double kFlattening = 0.6;

/// Importance sampling gains from little at BLER 1e-3 to about 100 times near 1e-6.
double sampled_frames(const System& system, double bler, ImportanceRule rule) {
  const double plain = 1 / (std::max(bler, 1e-30) * rule.relative_error * rule.relative_error);
  return std::min({plain, 1.5e5 + plain / 100, static_cast<double>(rule.frames_for(system))});
}

}  // namespace

double forecast_frames(const System& system, const CurveSettings& settings) {
  const Code& code = system.code();
  const double middle_db =
      normal_approximation_snr_db(code.k(), code.all_bits(), 0.5, system.link).value_or(0);
  const StopRule rule = settings.rule;
  double frames = 0;
  for (const double snr_db : settings.snrs_db) {
    const double bler = normal_approximation_bler(
        code.k(), code.all_bits(), middle_db + kFlattening * (snr_db - kGapDb - middle_db),
        system.link);
    if (settings.importance) {
      frames += sampled_frames(system, bler, *settings.importance);
      continue;
    }
    const double enough =
        rule.max_errors == 0 ? HUGE_VAL : static_cast<double>(rule.max_errors) / bler;
    frames += std::min(static_cast<double>(rule.max_frames),
                       enough + static_cast<double>(system.chunk_frames()));
  }
  return frames;
}

double forecast_slope(const System& system, double target_bler) {
  const Code& code = system.code();
  const auto at_target =
      normal_approximation_snr_db(code.k(), code.all_bits(), target_bler, system.link);
  const auto beyond =
      normal_approximation_snr_db(code.k(), code.all_bits(), target_bler / 2, system.link);
  return at_target && beyond
             ? kFlattening * std::numbers::ln2 / std::max(*beyond - *at_target, 1e-3)
             : 1;
}

double forecast_frames(const System& system, const OperatingPointSettings& settings) {
  if (settings.importance) {
    return 1.5 * sampled_frames(system, settings.target_bler, *settings.importance);
  }
  const double spread = settings.tolerance_db * forecast_slope(system, settings.target_bler);
  // The bisection's probes cost about as much as 200 errors at the target.
  const double errors = 200 + 1.5 * std::pow(kIntervalSigmas / spread, 2);
  return std::min(errors / settings.target_bler,
                  10 * static_cast<double>(settings.limit.max_frames));
}

}  // namespace spat
