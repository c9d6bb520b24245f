#include "host/search/race.hpp"

#include "host/search/peeling.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using testing::ElementsAre;

RaceSettings usual() {
  return {.points = {{}}, .limit = {.max_errors = 500}, .indifference_db = 0.02};
}

/// Races rivals whose BLERs are given, the points' side by side; a system's iteration count is its
/// index.
struct ModelRace {
  explicit ModelRace(const std::vector<double>& blers, const RaceSettings& settings = usual(),
                     RaceRecord known = {})
      : incumbent(std::move(known)), backend([blers](const System& system, double) {
          return blers[system.decoder.iterations];
        }) {
    std::vector<Rival> rivals(blers.size() / settings.points.size());
    for (int index = 0; index < std::ssize(blers); ++index) {
      rivals[index / settings.points.size()].emplace_back(standard_code({.k = 64, .n = 128}),
                                                          Decoder{.iterations = index});
    }
    Simulator simulator(backend);
    for (const RaceResult& result : race(simulator, rivals, settings, incumbent)) {
      order.push_back(result.rival);
    }
    frames = simulator.frames();
  }

  RaceRecord incumbent;
  ModelBackend backend;
  std::vector<std::size_t> order;
  std::uint64_t frames;
};

TEST(Race, CountsDiscordantFrames) {
  EXPECT_EQ(
      discordant_frames(std::vector<std::uint64_t>{1, 4, 9}, std::vector<std::uint64_t>{4, 5}), 3U);
}

TEST(Race, FindsTheBestAndKeepsTheHolderAmongEquals) {
  EXPECT_EQ(ModelRace({0.01, 0.012, 0.008, 0.009, 0.5}).order.front(), 2U);
  EXPECT_EQ(ModelRace({0.01, 0.01, 0.02}).order.front(), 0U);
  EXPECT_EQ(ModelRace({0, 0}).order.front(), 0U);
}

TEST(Race, RanksAsManyAsItHasPlacesFor) {
  RaceSettings settings = usual();
  settings.places = 3;
  EXPECT_THAT(ModelRace({0.04, 0.5, 0.01, 0.08, 0.02}, settings).order, ElementsAre(2, 4, 0, 3, 1));
}

TEST(Race, WeighsEachLegByItsSlope) {
  // The challenger has half the errors on one point, and twice as many on the other.
  const auto winner = [](double first_slope, double second_slope) {
    RaceSettings settings = usual();
    settings.points = {{.slope = first_slope, .share = 0.5},
                       {.noise = {.stream = 1}, .slope = second_slope, .share = 0.5}};
    return ModelRace({0.02, 0.02, 0.01, 0.04}, settings).order.front();
  };
  EXPECT_EQ(winner(2, 10), 1U);
  EXPECT_EQ(winner(10, 2), 0U);
}

TEST(Race, KeepsToItsFramesAndItsDeadline) {
  RaceSettings settings = usual();
  settings.most_frames = 5000;
  const ModelRace bounded({0.01, 0.01, 0.01}, settings);
  EXPECT_THAT(bounded.frames, testing::AllOf(testing::Gt(4000U), testing::Le(5000U)));

  settings = usual();
  settings.is_late = [looks = 0]() mutable { return ++looks > 4; };
  EXPECT_EQ(ModelRace({0.01, 0.01}, settings).backend.batches.size(), 2U);
}

TEST(Race, DropsARivalThatCannotDecodeInTheFirstRound) {
  const ModelRace ran({0.01, 1, 0.009});
  EXPECT_EQ(ran.backend.batches.at(0).size(), 3U);
  EXPECT_EQ(ran.backend.batches.at(1).size(), 2U);
}

TEST(Race, DoesNotRunTheHoldersKnownFramesAgain) {
  const ModelRace first({0.01, 0.01});
  const ModelRace second({0.01, 0.008}, usual(), first.incumbent);
  EXPECT_EQ(second.backend.batches.at(0).size(), 1U);
  EXPECT_EQ(second.order.front(), 1U);
}

TEST(Peeling, TellsWhichSystemsDecodeWithoutNoise) {
  const auto backend = make_cpu_backend({.threads = 1});
  std::array<int, 2> verdicts{};
  for_random_cases(150, [&](Random& random) -> std::string {
    const Code code = random_code(random);
    Decoder decoder = random_decoder(random, code);
    decoder.rule = Rule::kMinSum;
    decoder.early_stop = false;
    const System system(code, decoder);
    const Job job{.system = system, .input = SimulatedFrames{.snr_db = 40, .count = 64}};
    const bool decodes = backend->run_one(job).total().block_errors == 0;
    ++verdicts.at(decodes ? 1 : 0);
    return can_decode(system) == decodes ? "" : "the decoder disagrees";
  });
  EXPECT_THAT(verdicts, testing::Each(testing::Gt(10)));
}

}  // namespace
}  // namespace spat::test
