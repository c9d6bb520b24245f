#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/montecarlo/importance/geometry.hpp"
#include "kernels/cpu/weighing.hpp"

namespace spat::importance {

/// Tilt i makes a frame i standard deviations worse than is usual, and tilt 0 is the channel
/// itself.
inline constexpr int kTilts = 16;
template <class Item>
using ByTilt = std::array<Item, kTilts>;

/// The biased channels for one system and SNR.
///
/// A tilt draws noise x from p(x) exp(t g(x)), where g sums log(1 + exp(-0.7 l)) over the LLRs l
/// that x gives. Straight pieces approximate the map from a standard normal to that. The weights
/// come from the pieces, so they are exact.
class Tilts {
 public:
  /// For the outer axes and then the inner ones: Weighing::moments of a frame's noise, which for
  /// the inner ones is made negative.
  using FrameMoments = std::array<std::array<cpu::Moments, kKnots + 1>, 2>;
  using Knots = std::array<float, kKnots>;

  Tilts(const Geometry& geometry, double snr_db);

  [[nodiscard]] double snr_db() const { return snr_db_; }
  [[nodiscard]] const Tilt& forward(int tilt) const { return forward_.at(tilt); }
  [[nodiscard]] const Tilt& inverse(int tilt) const { return inverse_.at(tilt); }
  /// Where the pieces of every tilt meet, after the map.
  [[nodiscard]] const Knots& knots(bool inner) const {
    return (inner ? inverse_.back().inner : inverse_.back().outer).knots;
  }

  /// Of each tilt's density to the channel's.
  [[nodiscard]] ByTilt<double> log_ratios(const FrameMoments& moments) const;

  [[nodiscard]] const std::array<LabelLottery, kMostBitsPerAxis>& lotteries() const {
    return lotteries_;
  }
  /// The log of a label's probability under a push, over its usual one.
  [[nodiscard]] float log_odds(std::uint32_t bit, std::uint32_t label) const {
    return log_odds_.at(bit).at(label);
  }
  /// The Kullback-Leibler divergence of a pushed bit's label from a usual one.
  [[nodiscard]] double lottery_divergence(std::uint32_t bit) const { return divergences_.at(bit); }
  /// About the log of the probability that one copy at this bit level is received wrong.
  [[nodiscard]] double log_error(std::uint32_t bit) const { return log_errors_.at(bit); }

 private:
  /// The log ratio on one piece is a polynomial in x, with these coefficients.
  using Pieces = std::array<std::array<double, 3>, kKnots + 1>;

  void draw_up_lotteries(int bits, double precision);

  double snr_db_;
  ByTilt<Tilt> forward_{};
  ByTilt<Tilt> inverse_{};
  ByTilt<std::array<Pieces, 2>> pieces_{};
  std::array<LabelLottery, kMostBitsPerAxis> lotteries_{};
  std::array<std::array<float, kMostLabels>, kMostBitsPerAxis> log_odds_{};
  std::array<double, kMostBitsPerAxis> log_errors_{};
  std::array<double, kMostBitsPerAxis> divergences_{};
};

}  // namespace spat::importance
