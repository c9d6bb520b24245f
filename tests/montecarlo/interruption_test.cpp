// Interrupted measurements return their best estimates so far.

#include "spat/gain.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"

namespace spat::test {
namespace {

constexpr OperatingPointSettings kDeepTarget{.target_bler = 1e-3, .tolerance_db = 0.03};

/// The rival has one iteration more, and is 0.5 dB better.
System counting(int iterations) {
  return {standard_code({.k = 16, .n = 32}), {.iterations = iterations}};
}

double sloped(const System& system, double snr_db) {
  return waterfall(snr_db, 4 - 0.5 * system.decoder.iterations, 0.4);
}

/// `measure` gives an estimate of `truth`. It is interrupted after ever more batches.
template <class Measure>
void expect_ever_better(double truth, const Measure& measure) {
  int rough = 0;
  int with_interval = 0;
  for (std::size_t batches = 1;; batches += 2) {
    ModelBackend backend(sloped, {.edge_updates_per_second = 2e7});
    backend.interrupt_after = batches;
    Simulator simulator(backend);
    NoiseSource noise(1, Purpose::kComparison);
    const std::optional<Estimate> estimate = measure(simulator, noise);
    if (backend.batches.size() < batches) {
      break;
    }
    if (!estimate) {
      EXPECT_LT(simulator.frames(), 30'000U);
    } else if (estimate->is_rough()) {
      ++rough;
      EXPECT_NEAR(estimate->value, truth, 1);
    } else {
      ++with_interval;
      EXPECT_NEAR(estimate->value, truth, 5 * estimate->sigma);
    }
    batches += batches / 8;
  }
  EXPECT_GT(rough, 0);
  EXPECT_GT(with_interval, 0);
}

TEST(Interruption, AnOperatingPointHasAnEstimateAfterFewFrames) {
  expect_ever_better(3.5 + 0.4 * (3.0902 - 2.3263), [](Simulator& simulator, NoiseSource& noise) {
    const auto crossing = find_operating_point(simulator, counting(1), kDeepTarget, noise).crossing;
    return crossing ? std::optional(crossing->snr_db) : std::nullopt;
  });
}

TEST(Interruption, AGainHasAnEstimateAfterFewFrames) {
  expect_ever_better(0.5, [](Simulator& simulator, NoiseSource& noise) {
    return measure_gain(simulator, counting(1), counting(2), kDeepTarget, noise).gain_db;
  });
}

}  // namespace
}  // namespace spat::test
