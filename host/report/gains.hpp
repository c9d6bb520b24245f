#pragma once

#include <optional>
#include <vector>

#include "host/report/findings.hpp"
#include "spat/interval.hpp"

/// Gains over the 5G pattern, from stored results.
namespace spat {

/// The operating point in a row of CodeFindings::operating_points.
Estimate operating_point_of(const Json& row);

/// Both may have met the same noise, which can only make the true interval narrower than this one.
Estimate gain_of(const Estimate& baseline_db, const Estimate& rival_db);

struct CurveGain {
  const Trace* trace = nullptr;
  double target_bler = 0;
  Estimate baseline_db;
  Estimate snr_db;
  /// Whether it was read off the curves, for want of measured operating points.
  bool from_curves = false;
};

/// The gain of each curve that has one.
std::vector<CurveGain> gains_of(const CodeFindings& findings, const Comparison& curves);

}  // namespace spat
