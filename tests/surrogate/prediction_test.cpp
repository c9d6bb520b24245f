#include "spat/prediction.hpp"

#include "spat/block_pattern.hpp"
#include "spat/interval.hpp"
#include "spat/matrix.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

/// Long, with fillers, repeats and partly sent blocks of every kind.
Code uneven_code() {
  BlockPattern pattern = BlockPattern::of(standard_code({.k = 3600, .n = 7000}));
  pattern.sent[0] = 200;
  pattern.sent[3] += 150;
  pattern.sent[30] = 100;
  return pattern.code();
}

/// Until a message has gone round a cycle, density evolution is exact. `slack` is for the grid of
/// LLRs, or for the reciprocal channel approximation.
void expect_simulated_bers(const Decoder& decoder, double slack) {
  constexpr double kSnrDb = 2;
  const System system(uneven_code(), decoder);
  const Job job{
      .system = system,
      .input = SimulatedFrames{.snr_db = kSnrDb, .count = 64, .tracking = Tracking::kErrors}};
  const std::vector<Counts> counts = make_cpu_backend()->run_one(job).by_iteration;
  const std::vector<double> bers = predict(system, kSnrDb).bers;
  ASSERT_EQ(bers.size(), counts.size() + 1);
  for (std::size_t index = 0; index < counts.size(); ++index) {
    const double ber = counts[index].ber(system.code().k());
    const double sigma =
        (ber_interval(counts[index], system.code().k()).high - ber) / kIntervalSigmas;
    EXPECT_NEAR(bers[index + 1], ber, 5 * sigma + slack * ber)
        << describe(decoder) << ", after " << index + 1;
  }
}

TEST(Prediction, FollowsASimulatedLongCodeIterationByIteration) {
  for (const Rule rule :
       {Rule::kSpa, Rule::kMinSum, Rule::kOffsetMinSum, Rule::kNormalizedMinSum}) {
    const double slack = rule == Rule::kSpa ? 0.1 : 0.02;
    expect_simulated_bers({.rule = rule, .iterations = 3}, slack);
    expect_simulated_bers({.rule = rule,
                           .schedule = Schedule::kLayered,
                           .iterations = 2,
                           .layer_order = {7, 5, 20, 1}},
                          slack);
  }
}

TEST(Prediction, WithoutIterationsIsTheChannels) {
  // At 0 dB that is Q(1), and the 22 bits that are not sent are guessed.
  for (const Rule rule : {Rule::kSpa, Rule::kMinSum}) {
    const System system(standard_code({.k = 64, .n = 128}), {.rule = rule, .iterations = 0});
    EXPECT_NEAR(predict(system, 0).bers.at(0), (42 * 0.158655 + 22 * 0.5) / 64, 5e-4);
    EXPECT_THROW(predict_operating_point(system, 1e-3), UnreachableTarget);
  }
}

TEST(Prediction, PlacesTheOperatingPointOfALongCode) {
  // The yardstick gives these, in dB.
  const Code code = standard_code({.k = 2048, .n = 4096});
  EXPECT_NEAR(predict_operating_point({code, {}}, 1e-3), 2.53, 0.1);
  EXPECT_NEAR(
      predict_operating_point(
          {code, {.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .iterations = 5}}, 1e-3),
      3.26, 0.1);
}

TEST(Prediction, StaysNearTheTruthForAShortCodeOfHighRate) {
  // There the capacity hardly moves with the SNR. Simulation gives 8.33 dB.
  EXPECT_NEAR(predict_operating_point({standard_code({.k = 200, .n = 240}), {}}, 1e-3), 8.33, 0.6);
}

// Both are regular (3,6) graphs, so under flooding their messages are alike.
TEST(Prediction, SeveralShiftsInABlockCountAsSeveralEdges) {
  const auto ber_of = [](std::string_view qc, Rule rule) {
    const Code code = standard_code({.matrix = mother_code_of(parse_matrix(qc, "m"))});
    return predict(System(code, {.rule = rule}), 2).bers.back();
  };
  for (const Rule rule : {Rule::kSpa, Rule::kMinSum}) {
    const double single = ber_of("6 3 32\n1 2 3 4 5 6\n2 4 6 8 10 12\n3 6 9 12 15 18", rule);
    EXPECT_NEAR(ber_of("2 1 32\n0&1&3 0&5&9", rule), single, single * 1e-3);
  }
}

}  // namespace
}  // namespace spat::test
