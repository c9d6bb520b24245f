#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "host/experiment/guard.hpp"
#include "host/montecarlo/importance/weight_tail.hpp"
#include "spat/floor.hpp"
#include "spat/matrix.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random_biases.hpp"

namespace spat::test {
namespace {

class Importance : public testing::Test {
 protected:
  WeightedBler estimate(const System& system, double snr_db, ImportanceRule rule = {}) {
    const Curve curve = simulate_curve(
        simulator, system, {.snrs_db = {snr_db}, .noise = {.seed = 7}, .importance = rule});
    return curve.points.at(0).weighted.value_or(WeightedBler());
  }

  /// Its BLER has a closed form.
  static System uncoded(int bits_per_symbol) {
    return {first_bits_code({.k = 88, .n = 88, .base_graph = 1}),
            {.iterations = 0},
            {.bits_per_symbol = bits_per_symbol, .demapper = Demapper::kMaxLog}};
  }
  static double uncoded_bler(int bits_per_symbol, double snr_db) {
    const int bits = Link{.bits_per_symbol = bits_per_symbol}.bits_per_dimension();
    const double reach = std::sqrt(std::pow(10, snr_db / 10) * precision_per_snr(bits));
    const double wrong = (1 - std::pow(2, -bits)) * std::erfc(reach / std::numbers::sqrt2);
    return -std::expm1(88.0 / bits * std::log1p(-wrong));
  }

  /// With a step of 0.25, its messages saturate.
  static System eight_bits(double step) {
    return {standard_code({.k = 256, .n = 512}),
            {.rule = Rule::kOffsetMinSum,
             .schedule = Schedule::kLayered,
             .early_stop = true,
             .precision = Precision::kI8,
             .fixed_point = {.llr_step = step}}};
  }

  std::unique_ptr<Backend> backend = make_cpu_backend();
  Simulator simulator{*backend};
};

// Whatever is sampled, the weights of all frames, failing or not, have the mean 1.
TEST_F(Importance, TheWeightsAreThoseOfTheMixture) {
  for_random_cases(40, [](Random& random) -> std::string {
    const System system = random_served_system(random);
    const importance::Geometry geometry(system);
    const importance::Tilts tilts(geometry,
                                  random_int(random, -6, 4) + 2 * system.link.bits_per_symbol);
    const importance::Mixture mixture = random_mixture(random, geometry, tilts);
    importance::Weigher weigher(geometry, tilts, mixture);
    const std::array biases{tilt_bias(tilts, 0), tilt_bias(tilts, 2), mixture.sets, mixture.sets};
    constexpr int kFrames = 4000;
    double sum = 0;
    double squares = 0;
    for (std::uint64_t frame = 0; frame < kFrames; ++frame) {
      weigher.draw({.snr_db = tilts.snr_db(),
                    .noise = {.seed = 3},
                    .first = frame,
                    .bias = biases.at(frame % 4)});
      const double own = weigher.own_ratio();
      weigher.prepare_sets();
      const std::span<const double> ratios = weigher.set_ratios();
      const double of_sets = std::reduce(ratios.begin(), ratios.end());
      if (own > 1.01 * of_sets + 1e-20) {
        return "the bound on a weight does not hold";
      }
      const double weight = 1 / (weigher.tilts_ratio() + of_sets);
      sum += weight - 1;
      squares += (weight - 1) * (weight - 1);
    }
    return std::abs(sum) <= 5 * std::sqrt(squares)
               ? ""
               : fmt::format("{}: {}", describe(system.link), 1 + sum / kFrames);
  });
}

TEST_F(Importance, MeetsTheClosedFormFarDown) {
  for (const auto& [bits_per_symbol, snr_db] :
       {std::pair(1, 16.5), {2, 16.0}, {4, 23.5}, {8, 35.5}}) {
    const double truth = uncoded_bler(bits_per_symbol, snr_db);
    const WeightedBler found = estimate(uncoded(bits_per_symbol), snr_db, {.relative_error = 0.02});
    EXPECT_LT(truth, 2e-8);
    EXPECT_EQ(found.doubt, "");
    EXPECT_LE(found.estimate.sigma, 0.02 * found.bler);
    EXPECT_NEAR(found.bler, truth, 5 * found.estimate.sigma) << bits_per_symbol;
  }
}

TEST_F(Importance, DoesNotVouchForWhatItsImpulsesCannotReach) {
  const WeightedBler found = estimate(uncoded(1), 20.5, {.max_frames = 300'000});
  EXPECT_THAT(found.doubt, testing::HasSubstr("does not reach"));
  EXPECT_LT(found.bler, uncoded_bler(1, 20.5));
}

TEST_F(Importance, FindsAnOperatingPointAtOneInABillion) {
  NoiseSource noise(1, Purpose::kOperatingPoint);
  const OperatingPoint found = find_operating_point(
      simulator, uncoded(1),
      {.target_bler = 1e-9, .tolerance_db = 0.01, .importance = ImportanceRule()}, noise);
  const Crossing crossing = found.crossing.value_or(Crossing());
  EXPECT_LE(crossing.snr_db.margin(), 0.01);
  EXPECT_NEAR(std::log(uncoded_bler(1, crossing.snr_db.value) / 1e-9) / crossing.slope, 0,
              5 * crossing.snr_db.sigma);
}

TEST_F(Importance, AgreesWithPlainCountsOfADecoder) {
  for (const auto& [bits_per_symbol, snr_db] : {std::pair(1, 7.3), {4, 13.3}}) {
    const System system(standard_code({.k = 24, .n = 48}),
                        {.rule = Rule::kMinSum,
                         .schedule = Schedule::kLayered,
                         .iterations = 5,
                         .precision = Precision::kI8},
                        {.bits_per_symbol = bits_per_symbol});
    const Counts plain =
        simulate_curve(simulator, system,
                       {.snrs_db = {snr_db}, .rule = {.max_frames = 6'000'000, .max_errors = 0}})
            .points.at(0)
            .counts;
    const WeightedBler found = estimate(system, snr_db, {.relative_error = 0.03});
    EXPECT_LT(plain.bler(), 7e-4);
    EXPECT_TRUE(found.check.has_value());
    EXPECT_NEAR(found.bler, plain.bler(),
                5 * std::hypot(found.estimate.sigma, plain.bler() / std::sqrt(plain.block_errors)));
  }
}

TEST_F(Importance, FindsTheFloorOfSaturatedMessagesAndItsSets) {
  const System system = eight_bits(0.25);
  const Floor floor = analyse_floor(simulator, system, {.snrs_db = {4.5}, .noise = {.seed = 2}});
  const WeightedBler found = floor.curve.points.at(0).weighted.value_or(WeightedBler());
  // Plain counts gave 11 errors in 1.5e7 frames.
  EXPECT_THAT(found.bler, testing::AllOf(testing::Gt(5e-7), testing::Lt(1.1e-6)));
  EXPECT_EQ(found.doubt, "");
  EXPECT_GT(found.floor_share, 0.9);
  for (const TrappingSet& set : floor.sets) {
    int odd = 0;
    for (int check = 0; check < system.graph->checks.size(); ++check) {
      odd += static_cast<int>(std::ranges::count_if(system.graph->checks[check],
                                                    [&](int variable) {
                                                      return std::ranges::binary_search(
                                                          set.positions,
                                                          system.graph->positions[variable]);
                                                    }) %
                              2);
    }
    EXPECT_EQ(set.unsatisfied, odd);
  }
  const TrappingSet& worst = floor.sets.at(0);
  EXPECT_EQ(worst.positions.size(), 3U);
  EXPECT_EQ(worst.rotations, 32);
}

TEST_F(Importance, FindsTheCirculantsOfAMatrixThatDoesNotNameThem) {
  const Code code = export_code(first_bits_code({.k = 40, .n = 120}), /*lifted=*/true).code;
  const Code whole =
      standard_code({.matrix = mother_code_of(parse_matrix("4 2 7\n0 1 3 -1\n2 6 5 0\n", "test"))});
  const Code lifted = export_code(whole, /*lifted=*/true).code;
  EXPECT_EQ(lifted.mother().lifting, 1);
  EXPECT_EQ(importance::Geometry(System(lifted, {})).period(), 7);
  // Its fillers are gone, and the blocks are uneven.
  EXPECT_EQ(importance::Geometry(System(code, {})).period(), 1);
}

// The weights stay exact under the rotations that it finds.
TEST_F(Importance, FindsTheCirculantsOfAMatrixWhoseColumnsAreShuffled) {
  const Code whole = standard_code({.matrix = mother_code_of(parse_matrix(
                                        "5 3 13\n1 2 4 8 3\n5 10 7 1 2\n12 11 9 5 -1\n", "test"))});
  Matrix matrix = export_code(whole, /*lifted=*/true).matrix;
  std::vector<int> places(matrix.columns);
  std::iota(places.begin(), places.end(), 0);
  std::ranges::shuffle(places,
                       Random(5));  // NOLINT(bugprone-random-generator-seed): it must repeat
  for (auto& row : matrix.rows) {
    for (Circulant& entry : row) {
      entry.column = places[entry.column];
    }
    std::ranges::sort(row, {}, &Circulant::column);
  }
  const System system(standard_code({.matrix = mother_code_of(matrix)}),
                      {.rule = Rule::kMinSum, .iterations = 6, .precision = Precision::kI8});
  const importance::Geometry geometry(system);
  EXPECT_EQ(geometry.period(), 13);
  EXPECT_FALSE(geometry.symmetry().is_by_blocks());
  const Counts plain =
      simulate_curve(simulator, system,
                     {.snrs_db = {5}, .rule = {.max_frames = 4'000'000, .max_errors = 0}})
          .points.at(0)
          .counts;
  const WeightedBler found = estimate(system, 5, {.relative_error = 0.03});
  EXPECT_TRUE(found.check.has_value());
  EXPECT_NEAR(found.bler, plain.bler(),
              5 * std::hypot(found.estimate.sigma, plain.bler() / std::sqrt(plain.block_errors)));
}

// A few bits of high degree mislead these graphs, and no small set explains most of the failures.
// bench/calibration_cases.csv has the plain counts, as cases 201 and 204.
TEST_F(Importance, FindsTheFailuresThatNoSmallSetExplains) {
  const Decoder decoder{.rule = Rule::kOffsetMinSum,
                        .schedule = Schedule::kLayered,
                        .early_stop = true,
                        .precision = Precision::kI8};
  const WeightedBler found =
      estimate(System(standard_code({.k = 40, .n = 160}, 3), decoder), 4, {.relative_error = 0.2});
  EXPECT_EQ(found.doubt, "");
  EXPECT_NEAR(std::log(found.bler / 1.4e-6), 0,
              5 * std::hypot(0.1, found.estimate.sigma / found.bler));

  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Curve curve =
        simulate_curve(simulator, System(standard_code({.k = 64, .n = 320}), decoder),
                       {.snrs_db = {1.2},
                        .noise = {.seed = seed},
                        .importance = ImportanceRule{.max_frames = 500'000}});
    const WeightedBler brief = curve.points.at(0).weighted.value_or(WeightedBler());
    EXPECT_FALSE(brief.interval.high < 0.8 * 7.5e-7) << seed;
    EXPECT_LT(brief.interval.low, 1.5 * 7.5e-7) << seed;
  }
}

TEST_F(Importance, TheUnseenWeightFollowsTheTail) {
  // These are the quantiles of a power law. What lies past the largest has a closed form.
  const auto with_shape = [](double shape) {
    std::vector<importance::TailSample> failures(1000);
    for (std::size_t rank = 0; rank < failures.size(); ++rank) {
      failures[rank].weight = 1e-9 * std::pow(static_cast<double>(rank) + 1, -shape);
    }
    return importance::unseen_weight(failures);
  };
  EXPECT_NEAR(with_shape(0.5), 1e-9, 0.5e-9);
  EXPECT_GT(with_shape(2), 1e-6);
  EXPECT_EQ(importance::unseen_weight({{.weight = 1e-9}}), 0.3);
}

TEST_F(Importance, KeepsToItsFramesAndThenGivesALowerBound) {
  for (const std::uint64_t frames : {1, 300, 5'000, 20'000, 40'000}) {
    const std::uint64_t before = simulator.frames();
    const WeightedBler found = estimate(eight_bits(0.25), 4.5, {.max_frames = frames});
    EXPECT_EQ(found.frames, simulator.frames() - before);
    EXPECT_LE(found.frames, frames);
    EXPECT_LT(found.bler, 1e-6);
    // With very few frames it counts plainly, and has an upper bound.
    EXPECT_TRUE(found.is_reliable() ? found.interval.high > 1e-6 : std::isnan(found.interval.high));
    EXPECT_EQ(found.is_reliable(), frames < 1000) << frames;
  }
}

TEST_F(Importance, TheThreadsChangeNothing) {
  const auto with = [](int threads) {
    const auto cpu = make_cpu_backend({.threads = threads});
    Simulator own(*cpu);
    const Point point =
        simulate_curve(own, eight_bits(0.25),
                       {.snrs_db = {4.5}, .importance = ImportanceRule{.max_frames = 60'000}})
            .points.at(0);
    return point.weighted.value_or(WeightedBler()).estimate.value;
  };
  EXPECT_EQ(with(1), with(3));
}

TEST_F(Importance, ACheckFailsPastFiveSigma) {
  SamplerCheck check{.frames = 10'000, .block_errors = 100, .weighted = {.value = 0.006}};
  EXPECT_TRUE(check.passed());
  check.weighted.value = 0.004;
  EXPECT_FALSE(check.passed());
}

TEST_F(Importance, TheGuardSeesAFloorThatTheTargetDoesNot) {
  const std::vector<Baseline> baselines{{.name = "5g", .system = eight_bits(0.5)}};
  NoiseSource noise(1, Purpose::kGuard);
  const auto loses_at = [&](double bler) {
    return lost_to(measure_guard(simulator, baselines, eight_bits(0.25),
                                 {.target_bler = 0.5, .guard_bler = bler}, noise)) != nullptr;
  };
  EXPECT_FALSE(loses_at(1e-2));
  EXPECT_TRUE(loses_at(4e-7));
}

}  // namespace
}  // namespace spat::test
