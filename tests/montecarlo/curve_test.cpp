#include "spat/curve.hpp"

#include "spat/interval.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"

namespace spat::test {
namespace {

double model(const System& /*system*/, double snr_db) { return waterfall(snr_db, 3); }

System any_system() { return {standard_code({.k = 64, .n = 128}), {}}; }

Curve curve_of(ModelBackend& backend, const CurveSettings& settings) {
  Simulator simulator(backend);
  return simulate_curve(simulator, any_system(), settings);
}

double binomial_tail(int trials, int least, double probability) {
  double sum = 0;
  for (int events = least; events <= trials; ++events) {
    sum += std::exp(std::lgamma(trials + 1) - std::lgamma(events + 1) -
                    std::lgamma(trials - events + 1) + events * std::log(probability) +
                    (trials - events) * std::log1p(-probability));
  }
  return sum;
}

TEST(BinomialInterval, LeavesExactly2Point5PercentInEachTail) {
  for (const auto& [events, trials] : {std::pair{1, 10}, {5, 10}, {3, 2000}, {700, 1000}}) {
    const Interval interval = binomial_interval(events, trials);
    EXPECT_NEAR(binomial_tail(trials, events, interval.low), 0.025, 1e-9);
    EXPECT_NEAR(binomial_tail(trials, events + 1, interval.high), 0.975, 1e-9);
  }
}

TEST(BinomialInterval, HandlesTheEnds) {
  EXPECT_EQ(binomial_interval(0, 100).low, 0);
  EXPECT_NEAR(binomial_interval(0, 100).high, 1 - std::pow(0.025, 0.01), 1e-12);
  EXPECT_EQ(binomial_interval(100, 100).high, 1);
  EXPECT_EQ(binomial_interval(0, 0).high, 1);
  EXPECT_NEAR(binomial_interval(0, 1'000'000'000'000).high * 1e12, -std::log(0.025), 1e-3);
}

TEST(StopRule, MaxFramesIsExactAndZeroErrorsIsNoLimit) {
  ModelBackend backend(model);
  for (const std::uint64_t frames : {1, 1025, 54321}) {
    const StopRule rule{.max_frames = frames, .max_errors = 0};
    EXPECT_EQ(curve_of(backend, {.snrs_db = {0}, .rule = rule}).points[0].counts.frames, frames);
  }
}

TEST(StopRule, KeepsTheShortestRunOfChunksWhateverTheHardware) {
  ModelBackend small(model);
  ModelBackend large(model, {.chunks = 100, .edge_updates_per_second = 1e11});
  const CurveSettings settings{.snrs_db = {3}, .rule = {.max_errors = 200}};
  const Counts counts = curve_of(small, settings).points[0].counts;
  EXPECT_EQ(curve_of(large, settings).points[0].counts, counts);
  EXPECT_GE(counts.block_errors, 200U);

  const StopRule shorter{.max_frames = counts.frames - any_system().chunk_frames()};
  EXPECT_LT(curve_of(small, {.snrs_db = {3}, .rule = shorter}).points[0].counts.block_errors, 200U);
}

TEST(Curve, BatchesDoNotGrowWithTheNumberOfFrames) {
  ModelBackend backend(model);
  curve_of(backend, {.snrs_db = {9}, .rule = {.max_frames = 2'000'000, .max_errors = 0}});
  for (const auto& batch : backend.batches) {
    EXPECT_LE(batch[0].count, 50'000U);
  }
}

TEST(Curve, AnInterruptionKeepsTheCountsSoFar) {
  ModelBackend backend(model);
  backend.interrupt_after = 3;
  const Curve curve = curve_of(backend, {.snrs_db = {-5, 9, 10}, .rule = {.max_errors = 10}});
  EXPECT_TRUE(curve.interrupted);
  ASSERT_EQ(curve.points.size(), 2U);
  EXPECT_EQ(curve.points[1].counts.frames,
            backend.batches[1][0].count + backend.batches[2][0].count);
}

}  // namespace
}  // namespace spat::test
