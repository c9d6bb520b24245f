#include "spat/gain.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"

namespace spat::test {
namespace {

// Its chunks are as small as a long code's.
System system_of_small_chunks() {
  return {standard_code({.k = 64, .n = 128}), {.iterations = 1000}};
}

OperatingPoint locate(Backend& backend, const OperatingPointSettings& settings, int seed = 1) {
  Simulator simulator(backend);
  NoiseSource noise(seed, Purpose::kOperatingPoint);
  return find_operating_point(simulator, system_of_small_chunks(), settings, noise);
}

Estimate estimate_of(const OperatingPoint& point) {
  return point.crossing.value_or(Crossing{}).snr_db;
}

TEST(OperatingPoint, IntervalsCoverTheTruth95TimesIn100) {
  constexpr int kSeeds = 600;
  for (const double width_db : {0.2, 1.0}) {
    int covered = 0;
    double bias = 0;
    for (int seed = 0; seed < kSeeds; ++seed) {
      const double truth = -3 + seed * 0.0137;
      ModelBackend backend(
          [&](const System&, double snr_db) { return waterfall(snr_db, truth, width_db); });
      const Estimate found =
          estimate_of(locate(backend, {.target_bler = 1e-2, .tolerance_db = 0.04}, seed));
      ASSERT_LE(found.margin(), 0.04);
      covered += std::abs(found.value - truth) <= found.margin() ? 1 : 0;
      bias += (found.value - truth) / kSeeds;
    }
    EXPECT_NEAR(covered, 0.95 * kSeeds, 5 * std::sqrt(0.95 * 0.05 * kSeeds)) << width_db;
    EXPECT_LT(std::abs(bias), 0.04 / 4) << width_db;
  }
}

// Bisection tries 5.5 dB, and the crossing then rests on that one count. The truth is from 2e6
// frames on either side.
TEST(OperatingPoint, IntervalsCoverATruthThatLiesNextToAPointTried) {
  constexpr int kSeeds = 1000;
  const auto backend = make_cpu_backend({.threads = 1});
  Simulator simulator(*backend);
  const System system(standard_code({.k = 16, .n = 32}), {.iterations = 3});
  int covered = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    NoiseSource noise(seed, Purpose::kOperatingPoint);
    const Estimate found = estimate_of(
        find_operating_point(simulator, system, {.target_bler = 0.05, .tolerance_db = 0.1}, noise));
    covered += std::abs(found.value - 5.517) <= found.margin() ? 1 : 0;
  }
  EXPECT_GE(covered, 0.95 * kSeeds - 5 * std::sqrt(0.95 * 0.05 * kSeeds));
}

TEST(OperatingPoint, FindsHighTargetsAndFarSnrs) {
  for (const double truth : {-50.0, 30.0}) {
    ModelBackend backend([&](const System&, double snr_db) { return waterfall(snr_db, truth); });
    const Estimate half = estimate_of(locate(backend, {.target_bler = 0.5}));
    EXPECT_NEAR(half.value, truth - 2.326, 5 * half.sigma);
  }
}

TEST(OperatingPoint, GivesUpPromptlyWhereNoSnrServes) {
  ModelBackend stuck([](const System&, double) { return 0.5; });
  EXPECT_THROW(locate(stuck, {.target_bler = 1e-9}), UnreachableTarget);
  EXPECT_LT(stuck.batches.size(), 5U);
  EXPECT_THROW(locate(stuck, {.target_bler = 0.9}), UnreachableTarget);
}

TEST(OperatingPoint, KeepsToALimitOnFrames) {
  ModelBackend backend([](const System&, double snr_db) { return waterfall(snr_db, 3); });
  const OperatingPoint point =
      locate(backend, {.target_bler = 1e-2, .limit = {.max_frames = 5001}});
  EXPECT_GT(estimate_of(point).margin(), 0.02);
  EXPECT_NEAR(estimate_of(point).value, 3, 5 * estimate_of(point).sigma);
  for (const Point& measured : point.points) {
    EXPECT_LE(measured.counts.frames, 5001U);
  }
  EXPECT_THAT([&] { locate(backend, {.target_bler = 1e-4, .limit = {.max_frames = 100}}); },
              refuses("--max-frames"));
}

TEST(OperatingPoint, MatchesTheReferenceFigureOfTheShortCode) {
  const auto backend = make_cpu_backend();
  Simulator simulator(*backend);
  NoiseSource noise(1, Purpose::kOperatingPoint);
  const System system(standard_code({.k = 64, .n = 128}),
                      {.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .iterations = 5});
  const Estimate found = estimate_of(find_operating_point(simulator, system, {}, noise));
  // An independent simulator gave 5.05 dB, to within 0.02.
  EXPECT_NEAR(found.value, 5.05, 5 * std::hypot(found.sigma, 0.01));
}

TEST(Gain, IsTheDifferenceWithTheAskedTolerance) {
  const System baseline = system_of_small_chunks();
  const System rival = baseline.with_code(first_bits_code(size_of(baseline.code())));
  ModelBackend backend([](const System& system, double snr_db) {
    return waterfall(snr_db, system.code().sent().front() == 0 ? 2.7 : 3);
  });
  Simulator simulator(backend);
  NoiseSource noise(1, Purpose::kConfirmation);
  const auto gain = [&](const System& other) {
    return measure_gain(simulator, baseline, other, {.target_bler = 1e-2}, noise)
        .gain_db.value_or(Estimate{.value = -1});
  };
  const Estimate found = gain(rival);
  EXPECT_NEAR(found.value, 0.3, 5 * found.sigma);
  EXPECT_LE(found.margin(), 0.02);
  EXPECT_EQ(gain(baseline).interval().high, 0);
}

}  // namespace
}  // namespace spat::test
