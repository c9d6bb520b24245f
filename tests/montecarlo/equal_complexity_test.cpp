#include "spat/equal_complexity.hpp"

#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"

namespace spat::test {
namespace {

/// Two graphs whose operating points fall with the iterations, as real ones do.
class EqualComplexityModel : public testing::Test {
 protected:
  [[nodiscard]] double point_db(const System& system, int iterations) const {
    return iterations < 2 ? 1000 : 8.0 / iterations - (system.graph == rival.graph ? lead_db : 0);
  }

  [[nodiscard]] double rival_db(double iterations) const {
    const auto fewer = static_cast<int>(iterations);
    return std::lerp(point_db(rival, fewer), point_db(rival, fewer + 1), iterations - fewer);
  }

  EqualComplexity measure_on(std::uint64_t seed) {
    ModelBackend backend([&](const System& system, double snr_db) {
      return waterfall(snr_db, point_db(system, system.decoder.iterations), 0.5);
    });
    Simulator simulator(backend);
    return measure_at_equal_complexity(simulator, baseline, rival,
                                       {.target_bler = 0.01, .tolerance_db = 0.1},
                                       NoiseSource(seed, Purpose::kComparison));
  }

  System baseline{standard_code({.k = 64, .n = 128}), {.iterations = 6}};
  System rival{first_bits_code({.k = 64, .n = 128}), {.iterations = 99}};
  double lead_db = 0;
};

TEST_F(EqualComplexityModel, BothIntervalsHoldTheTruth) {
  const double iterations = 6.0 * baseline.graph->edges() / rival.graph->edges();
  ASSERT_GT(iterations - std::floor(iterations), 0.05);
  int gains_held = 0;
  int ratios_held = 0;
  constexpr int kSeeds = 60;
  for (int seed = 0; seed < kSeeds; ++seed) {
    lead_db = -0.6 + 0.03 * seed;
    double break_even = 2;
    while (rival_db(break_even) > point_db(baseline, 6)) {
      break_even += 0.001;
    }
    const EqualComplexity result = measure_on(seed);
    const Estimate gain_db = result.gain.gain_db.value_or(Estimate{.value = NAN});
    EXPECT_DOUBLE_EQ(result.iterations, iterations);
    EXPECT_LE(gain_db.margin(), 0.1);
    EXPECT_LT(result.ratio.high / result.ratio.low, 1.5);
    EXPECT_NEAR(result.ratio.value * iterations / break_even, 1, 0.2);
    EXPECT_LE(result.rival_points.size(), 9U);
    gains_held +=
        std::abs(point_db(baseline, 6) - rival_db(iterations) - gain_db.value) <= gain_db.margin()
            ? 1
            : 0;
    ratios_held +=
        result.ratio.low <= break_even / iterations && break_even / iterations <= result.ratio.high
            ? 1
            : 0;
  }
  const double least = 0.95 * kSeeds - 5 * std::sqrt(0.95 * 0.05 * kSeeds);
  EXPECT_GE(gains_held, least);
  EXPECT_GE(ratios_held, least);
}

TEST_F(EqualComplexityModel, ARivalThatNeverCatchesUpHasAGainAndNoRatio) {
  lead_db = -2;
  const EqualComplexity result = measure_on(1);
  EXPECT_LT(result.gain.gain_db.value_or(Estimate()).value, -1);
  EXPECT_TRUE(std::isnan(result.ratio.value));
  EXPECT_FALSE(result.gain.interrupted);
}

TEST_F(EqualComplexityModel, ARivalThatWinsAsSoonAsItDecodesNeedsThoseIterations) {
  lead_db = 5;
  const EqualComplexity result = measure_on(1);
  EXPECT_DOUBLE_EQ(result.ratio.value * result.iterations, 2);
}

TEST_F(EqualComplexityModel, ABaselineWithoutIterationsIsRefused) {
  baseline.decoder.iterations = 0;
  EXPECT_THAT([&] { return measure_on(1); }, refuses("--iterations 1 or more"));
}

}  // namespace
}  // namespace spat::test
