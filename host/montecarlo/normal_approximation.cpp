#include "spat/normal_approximation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "host/montecarlo/bisect.hpp"
#include "kernels/common/mapping.hpp"

namespace spat {
namespace {

/// Means of what the information density lacks of 1 a bit.
struct Losses {
  std::array<double, kMostBitsPerAxis> by_bit{};
  double sum = 0;
  double square = 0;
};

/// Adds one amplitude sent and one value of the noise.
void add_outcome(Losses& losses, double weight, int bits, std::uint32_t sent, double noise,
                 double precision) {
  double all = 0;
  std::array<double, kMostBitsPerAxis> right{};
  for (std::uint32_t label = 0; label < 1U << bits; ++label) {
    const double distance =
        (amplitude_of(sent, bits) - amplitude_of(label, bits)) * std::sqrt(precision) + noise;
    const double likelihood = std::exp(-distance * distance / 2);
    all += likelihood;
    for (int bit = 0; bit < bits; ++bit) {
      right.at(bit) += ((label ^ sent) >> bit & 1U) == 0 ? likelihood : 0;
    }
  }
  double sum = 0;
  for (int bit = 0; bit < bits; ++bit) {
    const double loss = std::log2(all / right.at(bit));
    losses.by_bit.at(bit) += weight * loss;
    sum += loss;
  }
  losses.sum += weight * sum;
  losses.square += weight * sum * sum;
}

Losses axis_losses(int bits, double precision) {
  constexpr double kStep = 0.25;
  constexpr int kSteps = 28;
  Losses losses;
  for (int step = -kSteps; step <= kSteps; ++step) {
    const double noise = step * kStep;
    const double weight = kStep * std::exp(-noise * noise / 2) / std::sqrt(2 * std::numbers::pi);
    // The negative amplitudes mirror the positive ones.
    for (std::uint32_t sent = 0; sent < 1U << bits; sent += 2) {
      add_outcome(losses, weight / (1 << (bits - 1)), bits, sent, noise, precision);
    }
  }
  return losses;
}

/// The sum and the square are those of a whole symbol, whose axes share their fading.
Losses symbol_losses(const Link& link, double snr_db) {
  const int bits = link.bits_per_dimension();
  const double axes = link.dimensions();
  Losses total;
  const auto add = [&](double power, double weight) {
    const Losses axis =
        axis_losses(bits, power * precision_per_snr(bits) * std::pow(10, snr_db / 10));
    for (int bit = 0; bit < bits; ++bit) {
      total.by_bit.at(bit) += weight * axis.by_bit.at(bit);
    }
    total.sum += weight * axes * axis.sum;
    total.square += weight * axes * (axis.square + (axes - 1) * axis.sum * axis.sum);
  };
  if (link.channel == Channel::kAwgn) {
    add(1, 1);
    return total;
  }
  // The trapezoid rule again, on the logarithm of the exponential power.
  constexpr double kStep = 0.5;
  for (int step = -40; step <= 6; ++step) {
    const double power = std::exp(step * kStep);
    add(power, kStep * power * std::exp(-power));
  }
  return total;
}

}  // namespace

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

ChannelMoments link_moments(const Link& link, double snr_db) {
  if (link == Link()) {
    return bpsk_moments(snr_db);
  }
  const Losses losses = symbol_losses(link, snr_db);
  return {
      .capacity = 1 - losses.sum / link.bits_per_symbol,
      .dispersion = std::max(losses.square - losses.sum * losses.sum, 0.0) / link.bits_per_symbol};
}

std::vector<double> capacity_losses(const Link& link, double snr_db) {
  const Losses losses = symbol_losses(link, snr_db);
  return {losses.by_bit.begin(), losses.by_bit.begin() + link.bits_per_dimension()};
}

double normal_approximation_bler(int k, int n, double snr_db, const Link& link) {
  const ChannelMoments channel = link_moments(link, snr_db);
  const double margin = n * channel.capacity + std::log2(n) / 2 - k;
  return std::erfc(margin / std::sqrt(2 * n * channel.dispersion + 1e-300)) / 2;
}

std::optional<double> normal_approximation_snr_db(int k, int n, double bler, const Link& link) {
  const Bracket range{.low = -70, .high = link.highest_snr_db() - 20};
  const auto is_met = [&](double snr_db) {
    return normal_approximation_bler(k, n, snr_db, link) <= bler;
  };
  if (is_met(range.low) || !is_met(range.high)) {
    return std::nullopt;
  }
  return bisect(range, 1e-5, is_met).high;
}

}  // namespace spat
