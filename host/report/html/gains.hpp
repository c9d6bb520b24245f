#pragma once

#include <optional>
#include <vector>

#include "host/report/html/findings.hpp"
#include "spat/gain.hpp"

/// Gains over the 5G pattern, from stored results.
namespace spat {

Estimate operating_point_of(const OperatingRow& row);

struct CurveGain {
  const Trace<PointRow>* trace = nullptr;
  double target_bler = 0;
  Estimate baseline_db;
  Estimate snr_db;
  /// Whether it was read off the curves, for want of measured operating points.
  bool from_curves = false;
};

/// The gain of each curve that has one.
std::vector<CurveGain> gains_of(const CodeFindings& findings, const Comparison<PointRow>& curves);

}  // namespace spat
