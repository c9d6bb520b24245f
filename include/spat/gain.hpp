#pragma once

#include <optional>
#include <span>
#include <vector>

#include "spat/operating_point.hpp"

namespace spat {

/// Two operating points and their difference. A figure is missing where the system cannot reach
/// the target. Interrupted work has its best estimates so far, which may be rough or missing.
struct Gain {
  std::optional<Crossing> baseline;
  std::optional<Crossing> rival;
  /// The baseline's operating point less the rival's. Where one is a bound, so is this.
  std::optional<Estimate> gain_db;
  bool interrupted = false;
};

/// Takes the two as independent. Shared noise can only make the true interval narrower.
Estimate gain_of(const Estimate& baseline_db, const Estimate& rival_db);

/// Measures both operating points on the same noise, for a paired interval. The tolerance applies
/// to the gain.
Gain measure_gain(Simulator& simulator, const System& baseline, const System& rival,
                  const OperatingPointSettings& settings, NoiseSource& noise);

/// The same over several baselines, which share the rival's frames.
std::vector<Gain> measure_gains(Simulator& simulator, std::span<const System> baselines,
                                const System& rival, const OperatingPointSettings& settings,
                                NoiseSource& noise);

}  // namespace spat
