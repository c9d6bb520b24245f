#include "spat/gain.hpp"

#include "host/montecarlo/waterfall.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"

namespace spat::test {
namespace {

/// A system's iteration count stands for its curve.
System numbered(int number) { return {standard_code({.k = 16, .n = 32}), {.iterations = number}}; }

/// Expects errors that are standard normal in units of their sigma.
void expect_honest_intervals(const std::vector<Estimate>& gains, double truth) {
  const auto count = static_cast<double>(gains.size());
  double sum = 0;
  double squares = 0;
  double covered = 0;
  for (const Estimate gain : gains) {
    sum += (gain.value - truth) / gain.sigma;
    squares += std::pow((gain.value - truth) / gain.sigma, 2);
    covered += std::abs(gain.value - truth) <= gain.margin() ? 1 : 0;
  }
  EXPECT_NEAR(sum / count, 0, 5 / std::sqrt(count));
  EXPECT_NEAR(squares / count, 1, 5 * std::sqrt(2 / count));
  EXPECT_NEAR(covered / count, 0.95, 5 * std::sqrt(0.95 * 0.05 / count));
}

TEST(Gain, ItsPairedIntervalCoversTheTruthOnARealDecoder) {
  const auto backend = make_cpu_backend({.threads = 1});
  Simulator simulator(*backend);
  const System baseline = numbered(3);
  const System rival = baseline.with_code(first_bits_code(size_of(baseline.code())));
  // Unpaired, and by another method.
  const auto point_of = [&](const System& system, std::uint64_t seed) {
    NoiseSource noise(seed, Purpose::kOperatingPoint);
    return find_operating_point(simulator, system, {.target_bler = 0.05, .tolerance_db = 0.008},
                                noise)
        .crossing.value_or(Crossing())
        .snr_db.value;
  };
  const double truth = point_of(baseline, 1) - point_of(rival, 2);
  std::vector<Estimate> gains;
  double unpaired = 0;
  double paired = 0;
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    NoiseSource noise(seed, Purpose::kComparison);
    const Gain gain = measure_gain(simulator, baseline, rival,
                                   {.target_bler = 0.05, .tolerance_db = 0.15}, noise);
    gains.push_back(gain.gain_db.value_or(Estimate()));
    ASSERT_LE(gains.back().margin(), 0.15);
    paired += gains.back().sigma;
    unpaired +=
        gain_of(gain.baseline.value_or(Crossing()).snr_db, gain.rival.value_or(Crossing()).snr_db)
            .sigma;
  }
  expect_honest_intervals(gains, truth);
  EXPECT_LT(paired, 0.95 * unpaired);
}

TEST(Gain, IsRightOnCurvesWithOtherSlopesFloorsAndCliffs) {
  const std::vector<std::function<double(double)>> curves{
      [](double snr_db) { return waterfall(snr_db, 3); },
      [](double snr_db) { return waterfall(snr_db, 5, 0.02); },
      [](double snr_db) { return std::min(1e-2 * std::pow(10, (12 - snr_db) / 10), 1.0); },
      [](double snr_db) {
        return std::max(waterfall(snr_db, 2, 0.3), std::min(1e-2 * std::exp(6 - snr_db), 0.05));
      },
      [](double snr_db) { return std::max(waterfall(snr_db, 1), 0.1); }};
  ModelBackend backend([&](const System& system, double snr_db) {
    return curves[system.decoder.iterations](snr_db);
  });
  Simulator simulator(backend);
  NoiseSource noise(1, Purpose::kComparison);
  const std::vector<Gain> gains =
      measure_gains(simulator, std::array{numbered(1), numbered(2), numbered(3), numbered(4)},
                    numbered(0), {.target_bler = 1e-2, .tolerance_db = 0.2}, noise);
  const std::array truths{2, 9, 3};
  for (std::size_t index = 0; index < truths.size(); ++index) {
    const Estimate gain = gains[index].gain_db.value_or(Estimate());
    EXPECT_NEAR(gain.value, truths.at(index), 5 * gain.sigma) << index;
    EXPECT_LE(gain.margin(), 0.2) << index;
  }
  EXPECT_TRUE(gains.back().rival);
  EXPECT_FALSE(gains.back().baseline || gains.back().gain_db);
}

TEST(Waterfall, IsLocatedForFewFramesAtTheTarget) {
  ModelBackend backend([](const System&, double snr_db) { return waterfall(snr_db, 3, 0.5); });
  Simulator simulator(backend);
  NoiseSource noise(1, Purpose::kSearch);
  const double snr_db = locate(simulator, numbered(1), 1e-4, noise).snr_at(1e-4);
  EXPECT_NEAR(std::log(waterfall(snr_db, 3, 0.5) / 1e-4), 0, 5 / std::sqrt(40));
  EXPECT_LT(simulator.frames(), 150 / 1e-4);
}

TEST(GainOf, ABoundGivesABoundThatAllowsForTheOtherSidesInterval) {
  const Estimate measured{.value = 5, .sigma = 0.1};
  const Estimate over_a_bound = gain_of(Estimate::at_least(6), measured);
  EXPECT_NEAR(over_a_bound.interval().low, 1 - 0.196, 1e-3);
  EXPECT_TRUE(std::isnan(over_a_bound.interval().high));
  const Estimate of_a_bound = gain_of(measured, Estimate::at_least(6));
  EXPECT_NEAR(of_a_bound.interval().high, -1 + 0.196, 1e-3);
  EXPECT_TRUE(std::isnan(of_a_bound.interval().low));
  EXPECT_TRUE(std::isnan(gain_of(Estimate::at_least(6), Estimate::at_least(5)).value));
}

}  // namespace
}  // namespace spat::test
