#include "spat/interval.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <tuple>

#include "kernels/common/tally.hpp"

namespace spat {
namespace {

constexpr double kTail = 0.025;

/// A figure that each frame has, and of which failing frames have the bulk. A frame that is all
/// wrong has about `most`.
struct Sums {
  /// The sizes of failures have a long tail, and a sample that lacks the large ones also
  /// understates its variance. So the upper bound counts one more frame, as Fay and Feuer's does
  /// for weighted counts: three times as large as those seen, or after few errors, larger still.
  [[nodiscard]] Sums with_unseen_frame(std::uint64_t block_errors, double most) const {
    const double seen = sum > 0 ? squares / sum : 0;
    const double size = std::max(3 * seen, most / static_cast<double>(block_errors + 1));
    const double capped = std::min(size, std::max(most, seen));
    return {.frames = frames + 1, .sum = sum + capped, .squares = squares + capped * capped};
  }

  [[nodiscard]] double mean() const { return sum / frames; }
  [[nodiscard]] double variance() const {
    return std::max(squares / frames - mean() * mean(), 0.0);
  }

  double frames;
  double sum;
  double squares;
};

/// The wrong and the right ones, among as many independent bits as would give the variance.
std::pair<double, double> independent_bits(const Sums& wrong_bits, int k) {
  const double ber = wrong_bits.mean() / k;
  const double variance = wrong_bits.variance() / k / k;
  // A frame counts for at least one bit, and at most k. One frame shows no variance at all.
  const double bits = variance > 0 && wrong_bits.frames > 1
                          ? std::clamp<double>(ber * (1 - ber) / variance, 1, k)
                          : 1;
  return {ber * bits * wrong_bits.frames, (1 - ber) * bits * wrong_bits.frames};
}

double beta_low(double hits, double misses) {
  return hits == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, kTail);
}

/// `hits` includes the one more that a bound assumes.
double beta_high(double hits, double misses) {
  return misses <= 0 ? 1 : boost::math::ibetac_inv(hits, misses, kTail);
}

/// Of the gamma distribution with the mean, and the mean's variance.
double gamma_quantile(const Sums& sums, double probability) {
  const double scale = sums.sum > 0 ? sums.variance() / sums.sum : 0;
  return scale > 0 ? scale * boost::math::gamma_p_inv(sums.mean() / scale, probability)
                   : sums.mean();
}

}  // namespace

Interval binomial_interval(std::uint64_t events, std::uint64_t trials) {
  const auto hits = static_cast<double>(events);
  const auto misses = static_cast<double>(trials - events);
  return {.low = beta_low(hits, misses), .high = beta_high(hits + 1, misses)};
}

Interval ber_interval(const Counts& all, int k) {
  const Counts counts = all.of_code_blocks();
  if (counts.bit_errors == 0) {
    return binomial_interval(0, counts.frames);
  }
  const Sums seen{.frames = static_cast<double>(counts.frames),
                  .sum = static_cast<double>(counts.bit_errors),
                  .squares = static_cast<double>(counts.bit_error_squares)};
  return {.low = std::apply(beta_low, independent_bits(seen, k)),
          .high = std::apply(beta_high,
                             independent_bits(seen.with_unseen_frame(counts.block_errors, k), k))};
}

Estimate sum_of(std::span<const Estimate> terms) {
  using Bound = Estimate::Bound;
  Estimate sum;
  for (const Estimate& term : terms) {
    sum.value += term.value;
    sum.sigma = term.is_bound() ? sum.sigma : std::hypot(sum.sigma, term.sigma);
  }
  const bool at_least = std::ranges::count(terms, Bound::kAtLeast, &Estimate::bound) != 0;
  const bool at_most = std::ranges::count(terms, Bound::kAtMost, &Estimate::bound) != 0;
  if (!at_least && !at_most) {
    return sum;
  }
  if ((at_least && at_most) || sum.is_rough()) {
    return {.value = NAN, .sigma = NAN};
  }
  return at_least ? Estimate::at_least(sum.interval().low) : Estimate::at_most(sum.interval().high);
}

Estimate operator*(double factor, const Estimate& estimate) {
  const double value = factor * estimate.value;
  if (!estimate.is_bound()) {
    return {.value = value, .sigma = std::abs(factor) * estimate.sigma};
  }
  return (estimate.bound == Estimate::Bound::kAtLeast) == (factor > 0) ? Estimate::at_least(value)
                                                                       : Estimate::at_most(value);
}

Estimate efficiency_of(const Counts& counts, std::span<const int> lengths) {
  const double frames = std::max(static_cast<double>(counts.frames), 1.0);
  const auto cost_of = [&](std::size_t index) {
    return lengths.empty() ? 1 : static_cast<double>(lengths[index]) / lengths.front();
  };
  double later = 0;
  for (std::size_t index = 0; index < counts.retransmitted.size(); ++index) {
    later += static_cast<double>(counts.retransmitted[index]) * cost_of(index + 1);
  }
  const double mean_cost = 1 + later / frames;
  const double ratio = (1 - counts.bler()) / mean_cost;
  // The delta method, on each frame's success less the ratio times its cost.
  double squares = 0;
  std::uint64_t left = counts.frames;
  double spent = 0;
  for (std::size_t index = 0; index <= counts.retransmitted.size(); ++index) {
    spent += ratio * cost_of(index);
    squares += static_cast<double>(left - counts.errors_after(index)) * (1 - spent) * (1 - spent);
    left = counts.errors_after(index);
  }
  squares += static_cast<double>(left) * spent * spent;
  return {.value = ratio, .sigma = std::sqrt(squares) / frames / mean_cost};
}

Interval efficiency_interval(const Counts& counts, std::span<const int> lengths) {
  // As in Agresti and Coull's interval, two more frames of each extreme keep a run in which nearly
  // all frames fare alike from looking exact.
  Counts padded = counts;
  padded += {.frames = 4,
             .block_errors = 2,
             .retransmitted = std::vector<std::uint64_t>(counts.retransmitted.size(), 2)};
  const Interval interval = efficiency_of(padded, lengths).interval();
  const Interval plain = efficiency_of(counts, lengths).interval();
  return {.low = std::max(std::min(interval.low, plain.low), 0.0),
          .high = std::min(std::max(interval.high, plain.high), 1.0)};
}

Interval bce_interval(const Counts& counts) {
  // The kernels round a frame's BCE down to this step before they square it.
  constexpr double kStep = (1U << Tally::kCoarseBits) / kBceSteps;
  const Sums seen{.frames = std::max(static_cast<double>(counts.frames), 1.0),
                  .sum = counts.bce_sum,
                  .squares = counts.bce_squares + 2 * kStep * counts.bce_sum};
  constexpr double kNatsOfAWrongBit = 2;
  return {.low = gamma_quantile(seen, kTail),
          .high = gamma_quantile(seen.with_unseen_frame(counts.block_errors, kNatsOfAWrongBit),
                                 1 - kTail)};
}

Estimate bce_of(const Counts& counts) {
  const double frames = std::max(static_cast<double>(counts.frames), 1.0);
  const double mean = counts.bce_sum / frames;
  const double variance = std::max(counts.bce_squares / frames - mean * mean, 0.0);
  return {.value = mean, .sigma = std::sqrt(variance / frames)};
}

}  // namespace spat
