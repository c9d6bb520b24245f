#pragma once

#include <cmath>

#include <cstdint>
#include <span>

#include "spat/job.hpp"

namespace spat {

/// A 95 % confidence interval.
struct Interval {
  double low = 0;
  double high = 0;
};

/// A 95 % interval reaches this many standard deviations to each side.
inline constexpr double kIntervalSigmas = 1.959963984540054;

/// The exact (Clopper-Pearson) interval for a probability. Without trials it is [0, 1].
Interval binomial_interval(std::uint64_t events, std::uint64_t trials);

/// Bit errors come in clusters. This is the exact interval of as many independent bits as would
/// give the variance seen between frames, and its upper end allows for a larger failure than any
/// seen. Without errors, the BLER's bound holds for the BER too.
Interval ber_interval(const Counts& all, int k);

/// A figure with a normally distributed error, or only a bound on one.
struct Estimate {
  enum class Bound : std::uint8_t { kNone, kAtLeast, kAtMost };

  static Estimate at_least(double low) {
    return {.value = low, .sigma = NAN, .bound = Bound::kAtLeast};
  }
  static Estimate at_most(double high) {
    return {.value = high, .sigma = NAN, .bound = Bound::kAtMost};
  }

  [[nodiscard]] bool is_rough() const { return std::isnan(sigma); }
  [[nodiscard]] bool is_bound() const { return bound != Bound::kNone; }
  [[nodiscard]] double margin() const { return kIntervalSigmas * sigma; }
  /// An end that is not known is NaN.
  [[nodiscard]] Interval interval() const {
    return {.low = bound == Bound::kAtLeast ? value : value - margin(),
            .high = bound == Bound::kAtMost ? value : value + margin()};
  }

  /// The estimate or the bound. It is NaN where opposite bounds leave nothing known.
  double value = 0;
  /// NaN for a rough figure: a bound, or one from work that was interrupted.
  double sigma = 0;
  Bound bound = Bound::kNone;
};

/// The sum of independent figures. With a bound among them it is a bound too, which allows for the
/// others' intervals.
Estimate sum_of(std::span<const Estimate> terms);
Estimate operator*(double factor, const Estimate& estimate);

/// The frames decoded right, for each first transmission's worth of bits sent. `lengths` has the
/// bits of each transmission, or nothing if they are equal.
Estimate efficiency_of(const Counts& counts, std::span<const int> lengths = {});
/// Unlike the estimate's own, it holds where few frames need a retransmission, or few succeed.
Interval efficiency_interval(const Counts& counts, std::span<const int> lengths = {});

/// The mean binary cross-entropy of tracked frames, in nats a bit.
Estimate bce_of(const Counts& counts);
/// Unlike the estimate's own, it holds where a few failing frames make up the mean.
Interval bce_interval(const Counts& counts);

}  // namespace spat
