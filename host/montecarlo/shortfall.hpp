#pragma once

#include <algorithm>
#include <cmath>

namespace spat {

/// With fewer block errors at a point, its log BLER is not yet normally distributed.
inline constexpr double kErrorsForNormality = 30;

/// What an SNR that is read off a line through two points rests on.
struct Evidence {
  double margin_db;
  /// Of log BLER, from the first point to the second.
  double fall;
  double fall_variance;
  /// At the point of the lower BLER.
  double errors;
};

/// The factor by which the errors must grow for an interval that holds, and meets the tolerance.
inline double shortfall_of(const Evidence& evidence, double tolerance_db) {
  // The interval treats the slope as nearly known, so the fall must reach 4 sigma.
  return std::max({std::pow(evidence.margin_db / tolerance_db, 2),
                   16 * evidence.fall_variance / (evidence.fall * evidence.fall),
                   kErrorsForNormality / evidence.errors});
}

}  // namespace spat
