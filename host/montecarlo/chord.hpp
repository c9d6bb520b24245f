#pragma once

#include "spat/curve.hpp"

namespace spat {

/// With fewer block errors at a point, its log BLER is not yet normally distributed.
inline constexpr double kErrorsForNormality = 30;

/// The line of log BLER through two points, and where it meets a target.
class Chord {
 public:
  /// `above` has the lower SNR. Both have errors, on independent noise.
  Chord(const Point& above, const Point& below, double target_bler);

  [[nodiscard]] double snr_db() const { return low_db_ + share_ * width_db_; }
  /// How far from the first point to the second that is.
  [[nodiscard]] double share() const { return share_; }
  /// How fast log BLER falls, per dB.
  [[nodiscard]] double slope() const { return fall_ / width_db_; }

  /// By the delta method, which takes the slope as known.
  [[nodiscard]] double delta_sigma_db() const;
  /// The factor on that for a slope that comes from the same two counts. A count that errs moves
  /// the crossing and steepens the line at once, so the delta method is narrowest where it is
  /// furthest off. This widens it to the longer side of Fieller's interval.
  [[nodiscard]] double slope_allowance() const;
  /// A further factor for counts that end once the interval is narrow, which favours a line that is
  /// too steep. It adds the fall's relative error, which brings the worst case from 92 % to 95 %.
  [[nodiscard]] double stopping_allowance() const;
  [[nodiscard]] double bend_db() const { return bend_db(width_db_, fall_, share_, target_bler_); }

  /// How far the curve may lie from the line. A waterfall's log BLER bends like the log of a
  /// Gaussian tail, and this is a third more than that gives.
  static double bend_db(double width_db, double fall, double share, double target_bler);

  /// The factor by which the errors must grow for the fall to reach 4 sigma.
  [[nodiscard]] double fall_shortfall() const;
  /// The same for an interval that holds, and meets the tolerance; 1 or less when there are enough.
  [[nodiscard]] double shortfall(double margin_db, double tolerance_db) const;

 private:
  [[nodiscard]] double variance_at_crossing() const;

  double target_bler_;
  double low_db_;
  double width_db_;
  double fall_;
  double share_;
  /// Of the two log BLERs.
  double variance_above_;
  double variance_below_;
  double errors_below_;
};

}  // namespace spat
