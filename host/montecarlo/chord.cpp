#include "host/montecarlo/chord.hpp"

#include <algorithm>
#include <cmath>

namespace spat {
namespace {

double log_bler_variance(const Counts& counts) {
  // Half a frame keeps a point whose frames all failed from looking exact.
  const double survived = 1 - counts.bler() + 0.5 / static_cast<double>(counts.frames);
  return survived / static_cast<double>(counts.block_errors);
}

}  // namespace

Chord::Chord(const Point& above, const Point& below, double target_bler)
    : target_bler_(target_bler),
      low_db_(above.snr_db),
      width_db_(below.snr_db - above.snr_db),
      fall_(std::log(above.counts.bler() / below.counts.bler())),
      share_(std::log(above.counts.bler() / target_bler) / fall_),
      variance_above_(log_bler_variance(above.counts)),
      variance_below_(log_bler_variance(below.counts)),
      errors_below_(static_cast<double>(below.counts.block_errors)) {}

double Chord::variance_at_crossing() const {
  return (1 - share_) * (1 - share_) * variance_above_ + share_ * share_ * variance_below_;
}

double Chord::delta_sigma_db() const { return std::sqrt(variance_at_crossing()) / slope(); }

double Chord::slope_allowance() const {
  // The interval holds each share + d with (d fall)^2 <= z^2 times the line's variance there.
  constexpr double kSquare = kIntervalSigmas * kIntervalSigmas;
  const double variance = variance_at_crossing();
  const double tilt = kSquare * std::abs(share_ * variance_below_ - (1 - share_) * variance_above_);
  // Where the fall is not significant, that set has no end, and a very wide one stands for it.
  const double firmness =
      std::max(fall_ * fall_ - kSquare * (variance_above_ + variance_below_), 0.05 * fall_ * fall_);
  const double reach = (tilt + std::sqrt(tilt * tilt + firmness * kSquare * variance)) / firmness;
  return reach * fall_ / std::sqrt(kSquare * variance);
}

double Chord::stopping_allowance() const {
  return 1 + std::sqrt(variance_above_ + variance_below_) / fall_;
}

double Chord::bend_db(double width_db, double fall, double share, double target_bler) {
  return std::abs(share * (1 - share)) * width_db * fall / (3 * -std::log(target_bler));
}

double Chord::fall_shortfall() const {
  return 16 * (variance_above_ + variance_below_) / (fall_ * fall_);
}

double Chord::shortfall(double margin_db, double tolerance_db) const {
  return std::max({std::pow(margin_db / tolerance_db, 2), fall_shortfall(),
                   kErrorsForNormality / errors_below_});
}

}  // namespace spat
