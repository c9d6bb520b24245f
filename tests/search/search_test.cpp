#include "spat/search.hpp"

#include <map>
#include <set>

#include "host/search/block_slots.hpp"
#include "host/search/peeling.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using testing::ElementsAre;

const CodeSize kShort{.k = 64, .n = 128};

int bits_sent(const Code& code, int block) {
  return static_cast<int>(std::ranges::count_if(
      code.sent(), [&](int position) { return position / code.mother().lifting == block; }));
}

TEST(BlockSlots, HoldThePapersArrays) {
  BlockSlots slots(standard_code(kShort), false);
  EXPECT_THAT(slots.sent(), ElementsAre(2, 3, 4, 10, 11, 12, 13, 14, 15, 16));
  const std::vector<int> punctured = slots.punctured();
  ASSERT_EQ(punctured.size(), 37U);
  EXPECT_THAT(std::vector(punctured.begin(), punctured.begin() + 3), ElementsAre(0, 1, 18));
  EXPECT_EQ(punctured.back(), 17);

  // The partly sent slot keeps its 9 bits, and takes the first ones of its new block.
  slots.swap_blocks(36, 0);
  const std::vector<int> copies = slots.code().copies();
  EXPECT_THAT(std::span(copies).subspan(22, 11), ElementsAre(1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0));
  EXPECT_EQ(bits_sent(slots.code(), 17), 11);
  EXPECT_EQ(bits_sent(slots.code(), 5), 9);
}

TEST(BlockSlots, AnySwapsKeepNAndTheOrderOfSending) {
  for_random_cases(50, [](Random& random) -> std::string {
    const Code shuffled = random_code(random);
    std::vector<int> ascending = shuffled.sent();
    std::ranges::sort(ascending);
    const bool ascends = random_int(random, 0, 1) == 0;
    const Code start = ascends ? shuffled.with_sent(ascending) : shuffled;
    BlockSlots slots(start, false);
    if (slots.code().sent() != start.sent()) {
      return "the start changed";
    }
    for (int swap = 0; swap < 20 && !slots.sent().empty(); ++swap) {
      slots.swap_blocks(random() % slots.punctured().size(), random() % slots.sent().size());
    }
    const Code code = slots.code();
    const auto keeps_its_place = [&](int before, int after) {
      return after == before || code.copies(0)[before] < start.copies(0)[before];
    };
    return code.n() == start.n() &&
                   (ascends ? std::ranges::is_sorted(code.sent())
                            : std::ranges::equal(start.sent(), code.sent(), keeps_its_place))
               ? ""
               : "a bad pattern";
  });
}

// Sending block 0, 30 or 40 helps, and each of the 5G pattern's blocks but 3, 12 and 14 is needed.
double planted(const System& system, double snr_db) {
  const auto share = [&](int block) { return bits_sent(system.code(), block) / 11.0; };
  double point_db = 12 - 0.3 * (share(0) + share(30) + share(40));
  for (const int block : {2, 4, 10, 11, 13, 15, 16, 17}) {
    point_db -= block == 17 ? std::min(share(block), 9 / 11.0) : share(block);
  }
  return waterfall(snr_db, point_db);
}

class Spat : public testing::Test {
 protected:
  ModelBackend backend{planted};
  Simulator simulator{backend};
  System start{standard_code(kShort), {}};
  SearchSettings settings{.target_bler = 1e-2, .plain_races = true};
};

void expect_planted_pattern(const Search& search) {
  for (const int block : {0, 30, 40, 2, 4, 10, 11, 13, 15, 16}) {
    EXPECT_EQ(bits_sent(search.code, block), 11) << block;
  }
  EXPECT_EQ(search.candidates, 371U);
}

TEST_F(Spat, TheRaceFindsAPlantedPatternInOneBatchARound) {
  expect_planted_pattern(spat_search(simulator, start, settings));
  const auto opens_a_step = [](const auto& batch) {
    return batch.size() >= 10 && batch[0].first == 0;
  };
  EXPECT_EQ(std::ranges::count_if(backend.batches, opens_a_step), 37);
}

TEST_F(Spat, TheRaceFollowsTheOperatingPoint) {
  spat_search(simulator, start, settings);
  // The last race only screens, at a BLER of 0.1.
  EXPECT_NEAR(waterfall(backend.batches.back()[0].snr_db, 12 - 0.9 - 7 - 9 / 11.0), 0.1, 0.03);
}

TEST_F(Spat, TheGridFindsItTooAndStopsAtThePointWithoutErrors) {
  settings.evaluator = Evaluator::kGrid;
  settings.max_frames = 5000;
  settings.snrs_db = {2, 3, 4, 5, 20, 21};
  expect_planted_pattern(spat_search(simulator, start, settings));
  for (const auto& batch : backend.batches) {
    EXPECT_NE(batch[0].snr_db, 21);
  }
}

TEST_F(Spat, TheBlerObjectiveStaysAtItsSnr) {
  settings.objective = Objective::kBler;
  settings.snrs_db = {2.5};
  settings.max_frames = 20000;
  for (const Evaluator evaluator : {Evaluator::kRace, Evaluator::kGrid}) {
    settings.evaluator = evaluator;
    expect_planted_pattern(spat_search(simulator, start, settings));
  }
  EXPECT_TRUE(std::ranges::all_of(backend.batches,
                                  [](const auto& batch) { return batch[0].snr_db == 2.5; }));
}

TEST_F(Spat, EachPassTriesEverySwapAgain) {
  settings.passes = 2;
  settings.max_frames = 2000;
  EXPECT_EQ(spat_search(simulator, start, settings).candidates, 741U);
}

TEST_F(Spat, APatternIsJudgedOnceAndOnlyIfItCanDecode) {
  std::map<std::vector<int>, std::set<std::uint32_t>> streams;
  ModelBackend level([&](const System& system, double snr_db) {
    EXPECT_TRUE(can_decode(system));
    streams[system.code().sent()].insert(level.batches.back().back().noise.stream);
    return waterfall(snr_db, system.code().sent() == start.code().sent() ? 3 : 4);
  });
  Simulator watched(level);
  start.decoder.iterations = 1;
  start = start.with_code(first_bits_code(kShort, std::array{1}));
  settings.passes = 2;
  spat_search(watched, start, settings);
  streams.erase(start.code().sent());
  EXPECT_THAT(streams.size(), testing::AllOf(testing::Gt(20U), testing::Lt(370U)));
  EXPECT_THAT(streams, testing::Each(testing::Pair(testing::_, testing::SizeIs(1))));
}

TEST_F(Spat, KeepsToTheLimitOnEdges) {
  settings.max_frames = 2000;
  const int unlimited = DecodingGraph(spat_search(simulator, start, settings).code).edges();
  start = start.with_code(first_bits_code(kShort));
  settings.max_edges = start.graph->edges();
  ASSERT_LT(settings.max_edges, unlimited);
  EXPECT_LE(DecodingGraph(spat_search(simulator, start, settings).code).edges(),
            settings.max_edges);
  --settings.max_edges;
  EXPECT_THAT([&] { spat_search(simulator, start, settings); }, refuses("--max-edges"));
}

TEST_F(Spat, TheConstrainedFormSendsEveryInformationBit) {
  settings.keep_information = true;
  settings.max_frames = 5000;
  EXPECT_THAT([&] { spat_search(simulator, start, settings); }, refuses("first-bits"));
  const Search search = spat_search(simulator, start.with_code(first_bits_code(kShort)), settings);
  EXPECT_TRUE(std::ranges::includes(search.code.sent(), search.code.information()));
  EXPECT_FALSE(search.swaps.empty());
  EXPECT_EQ(search.candidates, 37U * 5 + 1);
}

TEST_F(Spat, TheGainIsMeasuredOnNoiseThatTheSearchNeverSaw) {
  spat_search(simulator, start, settings);
  std::set<std::uint32_t> searched;
  for (const auto& batch : backend.batches) {
    searched.insert(batch[0].noise.stream);
  }
  const std::size_t search_batches = std::exchange(backend.batches, {}).size();

  const Optimization result = optimize(simulator, start, settings);
  ASSERT_GT(backend.batches.size(), search_batches);
  for (const auto& batch : std::span(backend.batches).subspan(search_batches)) {
    EXPECT_FALSE(searched.contains(batch[0].noise.stream));
  }
  const Estimate gain = result.gain.gain_db.value_or(Estimate{});
  EXPECT_NEAR(gain.value, 0.9, 5 * gain.sigma);
  for (const Curve* curve : {&result.baseline_curve, &result.found_curve}) {
    EXPECT_GT(curve->points.front().counts.bler(), 0.1);
    EXPECT_LT(curve->points.back().counts.bler(), 1e-2);
  }
}

TEST_F(Spat, AnInterruptedSearchGivesItsBestPatternAndNoGain) {
  backend.interrupt_after = 100;
  const Optimization result = optimize(simulator, start, settings);
  EXPECT_TRUE(result.interrupted);
  EXPECT_EQ(bits_sent(result.search.code, 0), 11);
  EXPECT_FALSE(result.gain.gain_db);
}

TEST_F(Spat, TheResultDoesNotDependOnTheHardware) {
  ModelBackend large(planted, {.chunks = 7, .edge_updates_per_second = 1e7});
  Simulator other(large);
  const Search first = spat_search(simulator, start, settings);
  const Search second = spat_search(other, start, settings);
  EXPECT_EQ(first.code.sent(), second.code.sent());
  EXPECT_EQ(first.frames, second.frames);
}

}  // namespace
}  // namespace spat::test
