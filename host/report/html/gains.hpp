#pragma once

#include <optional>
#include <vector>

#include "host/report/html/findings.hpp"
#include "spat/gain.hpp"

/// Gains over the 5G pattern, from stored results.
namespace spat {

/// One pattern's gain over the standard's.
struct PatternGain {
  Estimate baseline_db;
  Estimate snr_db;
  Estimate gain_db;
  /// The search's gain over a baseline that is stronger than the standard, or null.
  const StoredGain* stronger_baseline = nullptr;
};

/// The gain between two operating points, or the paired one of a search where that is more precise.
PatternGain gain_between(const CodeFindings& findings, const Comparison<OperatingRow>& points,
                         const Trace<OperatingRow>& baseline, const Trace<OperatingRow>& own,
                         int iterations);

struct CurveGain {
  const Trace<PointRow>* trace = nullptr;
  double target_bler = 0;
  PatternGain gain;
  /// Whether it was read off the curves, for want of measured operating points.
  bool from_curves = false;
};

/// The gain of each curve that has one.
std::vector<CurveGain> gains_of(const CodeFindings& findings, const Comparison<PointRow>& curves);

}  // namespace spat
