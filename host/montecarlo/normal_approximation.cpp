#include "spat/normal_approximation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace spat {

ChannelMoments bpsk_moments(double snr_db) {
  // The trapezoid rule, which converges very fast on a smooth function under a Gaussian weight.
  constexpr double kStep = 0.125;
  constexpr int kSteps = 72;
  const double snr = std::pow(10.0, snr_db / 10);
  double loss = 0;
  double squares = 0;
  for (int step = -kSteps; step <= kSteps; ++step) {
    const double noise = step * kStep;
    const double weight = kStep * std::exp(-noise * noise / 2) / std::sqrt(2 * std::numbers::pi);
    const double llr = 2 * snr + 2 * std::sqrt(snr) * noise;
    const double bits =
        (std::max(-llr, 0.0) + std::log1p(std::exp(-std::abs(llr)))) / std::numbers::ln2;
    loss += weight * bits;
    squares += weight * bits * bits;
  }
  return {.capacity = 1 - loss, .dispersion = std::max(squares - loss * loss, 0.0)};
}

double normal_approximation_bler(int k, int n, double snr_db) {
  const ChannelMoments channel = bpsk_moments(snr_db);
  const double margin = n * channel.capacity + std::log2(n) / 2 - k;
  return std::erfc(margin / std::sqrt(2 * n * channel.dispersion + 1e-300)) / 2;
}

std::optional<double> normal_approximation_snr_db(int k, int n, double bler) {
  double low = -70;
  double high = 20;
  if (normal_approximation_bler(k, n, low) < bler || normal_approximation_bler(k, n, high) > bler) {
    return std::nullopt;
  }
  while (high - low > 1e-5) {
    const double middle = (low + high) / 2;
    (normal_approximation_bler(k, n, middle) > bler ? low : high) = middle;
  }
  return high;
}

}  // namespace spat
