// The parts of a design's search, and what it shares with the others.

#include <gmock/gmock.h>

#include <cmath>

#include "host/montecarlo/importance/tilted_log.hpp"
#include "host/search/annealing.hpp"
#include "host/search/code_space.hpp"
#include "host/search/graph/graph_space.hpp"
#include "host/search/graph/shapes.hpp"
#include "host/search/graph/starts.hpp"
#include "spat/graph_summary.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

DesignBrief brief_for(std::initializer_list<std::pair<int, int>> sizes, Structure structure) {
  DesignBrief brief{.structure = structure};
  for (const auto& [k, n] : sizes) {
    brief.standards.emplace_back(standard_code({.k = k, .n = n}),
                                 Decoder{.schedule = Schedule::kLayered, .iterations = 5},
                                 Link{.bits_per_symbol = 4});
  }
  return brief;
}

void expect_a_nested_code(const Design& design, const Rival& systems, Random& random) {
  for (std::size_t length = 0; length < systems.size(); ++length) {
    const Code& code = systems[length].code();
    ASSERT_EQ(code.information().back(), code.k() - 1);
    ASSERT_EQ(systems[length].graph->edges(), design.patterns[length].edges());
    ASSERT_TRUE(satisfies(whole_layers(code.mother()),
                          encode_codeword(code, random_bits(random, code.k()))));
    ASSERT_TRUE(
        std::ranges::equal(code.sent(), std::span(systems.back().code().sent()).first(code.n())));
    // Substitution takes each entry about twice, and a dense part would take far more.
    ASSERT_LT(std::ssize(code.mother().encoding.items()), 4 * code.mother().ones());
  }
}

TEST(GraphSpace, EveryGraphEncodesInLinearTimeAndIsNested) {
  Rng rng(1);
  Random random(1);  // NOLINT(bugprone-random-generator-seed): the case must repeat
  for (const Structure structure : {Structure::kNr, Structure::kBg3}) {
    const DesignBrief brief = brief_for({{250, 372}, {250, 500}}, structure);
    const GraphSpace space(brief, /*allows_degree_two=*/true);
    for (const std::vector<GraphShape>& shapes : shapes_for(brief)) {
      for (const GraphShape& shape : shapes) {
        Design design = random_graph(brief, shape, rng);
        for (int move = 0; move < 200; ++move) {
          design = space.neighbour(design, kDesignVary, rng);
        }
        space.complete(design, rng);
        const Rival systems = space.systems(design);
        expect_a_nested_code(design, systems, random);
        const MotherCode& mother = systems.front().code().mother();
        const std::ptrdiff_t extension = std::ssize(mother.rows) - shape.core_rows;
        const auto of_degree_one =
            std::ranges::count_if(mother.leaves, [](int leaf) { return leaf >= 0; });
        EXPECT_LE(mother.matrix.punctured_blocks.size(), 2U);
        EXPECT_EQ(of_degree_one == extension, structure == Structure::kNr || extension < 2);
      }
    }
  }
}

TEST(GraphSpace, ShiftsAvoidShortCycles) {
  const DesignBrief brief = brief_for({{1024, 2048}}, Structure::kNr);
  const GraphSpace space(brief, /*allows_degree_two=*/false);
  Rng rng(1);
  Design design =
      random_graph(brief, {.lifting = 64, .information_columns = 16, .core_rows = 8}, rng);
  space.complete(design, rng);
  EXPECT_GE(summarize(*space.systems(design).front().graph).girth, 8);
}

TEST(GraphStart, OnItsOwnMatrixItDecodesAsBefore) {
  for_random_cases(40, [](Random& random) -> std::string {
    const Code code = random_code(random);
    const System start(
        code, {.rule = Rule::kMinSum,
               .schedule = Schedule::kLayered,
               .iterations = 2,
               .layer_order = reversed_layer_order(static_cast<int>(code.mother().rows.size()))});
    const System own = on_own_matrix({&start, 1}).value_or(std::vector<System>()).at(0);
    const auto llrs = noisy_llrs(random, code, random_bits(random, code.k()), 0);
    const auto posteriors_of = [&](const System& system) {
      std::vector<double> posteriors =
          oracle_decode(system.code(), whole_layers(system.code().mother()), system.decoder, llrs)
              .posteriors;
      // The information blocks may change places.
      std::ranges::sort(posteriors);
      return posteriors;
    };
    const auto is_near = [](double one, double other) {
      return one == other || std::abs(one - other) < 1e-6;
    };
    return own.graph->edges() == start.graph->edges() &&
                   std::ranges::equal(posteriors_of(own), posteriors_of(start), is_near)
               ? ""
               : describe(code);
  });
}

TEST(Surrogate, KnowsWhatTheOrderOfSendingIsWorth) {
  const auto backend = make_cpu_backend();
  Simulator simulator(*backend);
  NoiseSource noise(1, Purpose::kComparison);
  for (const Rule rule : {Rule::kSpa, Rule::kOffsetMinSum}) {
    const System start(standard_code({.k = 1056, .n = 2112}),
                       {.rule = rule, .schedule = Schedule::kLayered, .iterations = 5},
                       {.bits_per_symbol = 8, .demapper = Demapper::kMaxLog});
    const CodeSpace space(start, false);
    Design backward = space.start();
    backward.block_order = block_order_of(start.code());
    std::ranges::reverse(backward.block_order);
    const Estimate gain_db = measure_gain(simulator, start, space.systems(backward).front(),
                                          {.target_bler = 0.05, .tolerance_db = 0.05}, noise)
                                 .gain_db.value_or(Estimate());
    const double predicted_db = LossPredictor(space, space.start(), 0.3).snr_db() -
                                LossPredictor(space, backward, 0.3).snr_db();
    EXPECT_GT(std::abs(gain_db.value), 0.5);
    EXPECT_NEAR(predicted_db, gain_db.value, 0.25 * std::abs(gain_db.value) + 5 * gain_db.sigma);
  }
}

TEST(TiltedLog, GivesThePlainBlerFromFewerFrames) {
  const auto backend = make_cpu_backend();
  Simulator simulator(*backend);
  for (const auto& [link, snr_db] : {std::pair(Link(), 4.4), {Link{.bits_per_symbol = 4}, 10.3}}) {
    const System system(standard_code({.k = 64, .n = 128}), {}, link);
    constexpr std::uint64_t kFrames = 1U << 18U;
    TiltedLog plain(system, snr_db, {.seed = 1}, nullptr);
    TiltedLog tilted(system, snr_db, {.seed = 2}, TiltedChannel::at(system, snr_db, 1e-3));
    const std::array goals{TiltedLog::Goal{.log = &plain, .frames = 2 * kFrames},
                           TiltedLog::Goal{.log = &tilted, .frames = kFrames}};
    TiltedLog::extend(simulator, goals, [] { return true; });
    const Counts counted = plain.plain_counts(2 * kFrames);
    const Counts weighed = tilted.plain_counts(kFrames);
    const auto variance = [](const Counts& counts) {
      return counts.bler() / static_cast<double>(counts.frames);
    };
    EXPECT_GT(counted.block_errors, 100U);
    EXPECT_NEAR(weighed.bler(), counted.bler(),
                5 * std::sqrt(variance(counted) + variance(weighed)));
    EXPECT_GT(weighed.frames, 3 * kFrames);
  }
}

}  // namespace
}  // namespace spat::test
