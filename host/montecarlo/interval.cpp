#include "spat/interval.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace spat {
namespace {

Interval beta_interval(double hits, double misses) {
  constexpr double kTail = 0.025;
  return {.low = hits == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, kTail),
          .high = misses == 0 ? 1 : boost::math::ibetac_inv(hits + 1, misses, kTail)};
}

}  // namespace

Interval binomial_interval(std::uint64_t events, std::uint64_t trials) {
  return beta_interval(static_cast<double>(events), static_cast<double>(trials - events));
}

Interval ber_interval(const Counts& counts, int k) {
  if (counts.bit_errors == 0) {
    return binomial_interval(0, counts.frames);
  }
  const auto frames = static_cast<double>(counts.frames);
  const double ber = counts.ber(k);
  const double variance =
      static_cast<double>(counts.bit_error_squares) / frames / k / k - ber * ber;
  // A frame counts for at least one bit, and at most k. One frame shows no variance at all.
  const double bits =
      variance > 0 && frames > 1 ? std::clamp<double>(ber * (1 - ber) / variance, 1, k) : 1;
  return beta_interval(ber * bits * frames, (1 - ber) * bits * frames);
}

Estimate efficiency_of(const Counts& counts) {
  const double frames = std::max(static_cast<double>(counts.frames), 1.0);
  const double ratio = (1 - counts.bler()) / counts.mean_transmissions();
  // The delta method, on each frame's success less the ratio times its transmissions.
  double squares = 0;
  std::uint64_t left = counts.frames;
  double spent = 0;
  for (std::size_t index = 0; index <= counts.retransmitted.size(); ++index) {
    spent += ratio;
    squares += static_cast<double>(left - counts.errors_after(index)) * (1 - spent) * (1 - spent);
    left = counts.errors_after(index);
  }
  squares += static_cast<double>(left) * spent * spent;
  return {.value = ratio, .sigma = std::sqrt(squares) / frames / counts.mean_transmissions()};
}

Estimate bce_of(const Counts& counts) {
  const double frames = std::max(static_cast<double>(counts.frames), 1.0);
  const double mean = counts.bce_sum / frames;
  const double variance = std::max(counts.bce_squares / frames - mean * mean, 0.0);
  return {.value = mean, .sigma = std::sqrt(variance / frames)};
}

}  // namespace spat
