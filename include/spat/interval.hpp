#pragma once

#include <cstdint>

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

/// A figure in dB with a normally distributed error.
struct Estimate {
  double value = 0;
  double sigma = 0;

  [[nodiscard]] double margin() const { return kIntervalSigmas * sigma; }
  [[nodiscard]] Interval interval() const {
    return {.low = value - margin(), .high = value + margin()};
  }
};

}  // namespace spat
