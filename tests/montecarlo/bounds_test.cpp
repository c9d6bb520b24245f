#include <random>

#include "spat/interval.hpp"
#include "spat/normal_approximation.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

TEST(BerInterval, CoversTheTruthThoughErrorsComeInClusters) {
  constexpr int kTrials = 2000;
  constexpr int kBits = 100;
  // One frame in 20 fails, with 1 to 19 wrong bits.
  constexpr double kTruth = 0.05 * 10 / kBits;
  int missed = 0;
  for_random_cases(kTrials, [&](Random& random) {
    Counts counts{.frames = 2000};
    for (std::uint64_t frame = 0; frame < counts.frames; ++frame) {
      const std::uint64_t errors = random_int(random, 0, 19) == 0 ? random_int(random, 1, 19) : 0;
      counts.block_errors += errors != 0 ? 1 : 0;
      counts.bit_errors += errors;
      counts.bit_error_squares += errors * errors;
    }
    const Interval interval = ber_interval(counts, kBits);
    missed += kTruth < interval.low || kTruth > interval.high ? 1 : 0;
    return std::string();
  });
  EXPECT_NEAR(missed, 0.05 * kTrials, 5 * std::sqrt(0.05 * 0.95 * kTrials));
  EXPECT_EQ(ber_interval({.frames = 50}, kBits).high, binomial_interval(0, 50).high);
}

/// At 95 % these are 100 misses, with a sigma of 10.
template <class Covers>
void expect_coverage(const Covers& covers) {
  int missed = 0;
  for_random_cases(2000, [&](Random& random) {
    missed += covers(random) ? 0 : 1;
    return std::string();
  });
  EXPECT_LE(missed, 100 + 5 * 10);
}

bool holds(Interval interval, double truth) {
  return interval.low <= truth && truth <= interval.high;
}

TEST(BerInterval, CoversTheTruthAfterFewErrorsOfVeryUnequalSize) {
  // Four failures in five have one wrong bit, and the others 60. So does the BCE, in steps of
  // 0.004.
  constexpr double kBits = 0.8 + 0.2 * 60;
  for (const double expected : {1, 3, 10, 30}) {
    const auto draw = [&](Random& random) {
      Counts counts{.frames = 10'000};
      for (int left = std::poisson_distribution(expected)(random); left > 0; --left) {
        const std::uint64_t bits = random_int(random, 0, 4) == 0 ? 60 : 1;
        const double bce = 0.004 * static_cast<double>(bits);
        counts += {.block_errors = 1,
                   .bit_errors = bits,
                   .bit_error_squares = bits * bits,
                   .bce_sum = bce,
                   .bce_squares = bce * bce};
      }
      return counts;
    };
    expect_coverage([&](Random& random) {
      return holds(ber_interval(draw(random), 500), expected * kBits / 500 / 1e4);
    });
    expect_coverage([&](Random& random) {
      return holds(bce_interval(draw(random)), expected * kBits * 0.004 / 1e4);
    });
  }
}

TEST(ThroughputInterval, CoversTheTruthWhereNearlyAllFramesFareAlike) {
  constexpr std::uint64_t kFrames = 1000;
  for (const auto& [first, second] :
       {std::pair(0.001, 0.01), {0.003, 0.5}, {0.3, 0.1}, {1.0, 0.998}}) {
    expect_coverage([&](Random& random) {
      const std::uint64_t again = std::binomial_distribution(kFrames, first)(random);
      const Counts counts{.frames = kFrames,
                          .block_errors = std::binomial_distribution(again, second)(random),
                          .retransmitted = {again}};
      return holds(efficiency_interval(counts), (1 - first * second) / (1 + first));
    });
  }
}

TEST(NormalApproximation, MomentsMatchASimulatedChannel) {
  constexpr int kSamples = 400'000;
  for_random_cases(3, [&](Random& random) {
    const double snr_db = random_int(random, -8, 4);
    const double variance = std::pow(10.0, -snr_db / 10);
    std::normal_distribution<double> received(1, std::sqrt(variance));
    const ChannelMoments moments = bpsk_moments(snr_db);
    double sum = 0;
    double squares = 0;
    double fourths = 0;
    for (int sample = 0; sample < kSamples; ++sample) {
      const double off =
          1 - std::log2(1 + std::exp(-2 * received(random) / variance)) - moments.capacity;
      sum += off / kSamples;
      squares += off * off / kSamples;
      fourths += off * off * off * off / kSamples;
    }
    EXPECT_NEAR(sum, 0, 5 * std::sqrt(squares / kSamples));
    EXPECT_NEAR(squares, moments.dispersion, 5 * std::sqrt(fourths / kSamples));
    return std::string();
  });
}

TEST(NormalApproximation, LongCodesNearShannonsLimitForBpsk) {
  EXPECT_NEAR(normal_approximation_snr_db(500'000'000, 1'000'000'000, 1e-3).value_or(0), 0.187,
              0.002);
  EXPECT_FALSE(normal_approximation_snr_db(64, 40, 1e-3));
}

}  // namespace
}  // namespace spat::test
