#include <numeric>
#include <set>

#include "host/search/code_space.hpp"
#include "host/search/family_space.hpp"
#include "spat/family.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/model_backend.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

const CodeSize kShortCode{.k = 64, .n = 128};
constexpr Vary kAll{
    .blocks = true, .bits = true, .layers = true, .fillers = true, .lifting = true, .rule = true};

Decoder layered() {
  return {.rule = Rule::kOffsetMinSum, .schedule = Schedule::kLayered, .iterations = 5};
}

/// What a move of only these kinds may not have changed.
std::string fault_of(const System& before, const System& after, Vary vary) {
  const Code& old = before.code();
  const Code& code = after.code();
  if (code.k() != old.k() || code.n() != old.n()) {
    return "k or n";
  }
  if (!vary.lifting && (code.mother().lifting != old.mother().lifting ||
                        (!vary.fillers && code.information() != old.information()))) {
    return "Z or the fillers";
  }
  if (!vary.blocks && !vary.bits && !vary.fillers && !vary.lifting &&
      code.copies() != old.copies()) {
    return "the bits sent";
  }
  const bool same_order = after.decoder.layer_order == before.decoder.layer_order;
  return (vary.layers || same_order) && (vary.rule || after.decoder.offset == before.decoder.offset)
             ? ""
             : "the decoder";
}

TEST(CodeSpace, MovesChangeOnlyWhatIsVaried) {
  for_random_cases(60, [](Random& engine) -> std::string {
    const System start(random_code(engine), layered());
    const CodeSpace space(start, false);
    Vary vary;
    for (const auto& [name, member] : kVaryNames) {
      vary.*member = engine() % 2 == 0;
    }
    vary.order = vary.weights = vary.entries = vary.shifts = false;
    Rng rng(engine());
    Design design = space.restart(space.start(), vary, rng);
    for (int move = 0; move < 30; ++move) {
      design = space.neighbour(design, vary, rng);
      const BlockPattern& pattern = design.patterns.front();
      if (pattern.edges() != DecodingGraph(pattern.code()).edges()) {
        return "the edges are miscounted";
      }
    }
    return fault_of(start, space.systems(design).front(), vary);
  });
}

TEST(CodeSpace, EachKindOfMoveChangesTheDesign) {
  const CodeSpace space(System(standard_code(kShortCode), layered(), {.bits_per_symbol = 4}),
                        false);
  Rng rng(1);
  for (const auto& [name, member] : kVaryNames) {
    if (member == &Vary::entries || member == &Vary::shifts) {
      continue;
    }
    Vary vary;
    vary.*member = true;
    std::set<std::size_t> seen{space.start().fingerprint()};
    for (int move = 0; move < 40; ++move) {
      seen.insert(space.neighbour(space.start(), vary, rng).fingerprint());
    }
    EXPECT_GT(seen.size(), 2U) << name;
  }
}

TEST(FamilySpace, ItsPatternsAreThoseOfItsOrder) {
  const std::vector<System> family{{standard_code({.k = 40, .n = 400}), layered()},
                                   {standard_code({.k = 200, .n = 300}), layered()}};
  const FamilySpace space(family);
  Design design = space.start();
  Rng rng(1);
  for (int move = 0; move < 100; ++move) {
    const Rival systems = space.systems(design);
    for (std::size_t code = 0; code < family.size(); ++code) {
      ASSERT_EQ(BlockPattern::of(systems[code].code()).sent, design.patterns[code].sent) << move;
    }
    design = space.neighbour(design, {.blocks = true, .layers = true}, rng);
    if (move % 20 == 0) {
      design.block_order = space.tidy_order(design);
    }
  }
}

class Best : public testing::Test {
 protected:
  Optimization run(const ModelBackend::Model& model) {
    backend = ModelBackend(model);
    settings.plain_races = true;
    Simulator simulator(backend);
    return optimize(simulator, start, settings);
  }

  ModelBackend backend{{}};
  System start{standard_code(kShortCode), {}};
  SearchSettings settings{.target_bler = 2e-2,
                          .tolerance_db = 0.05,
                          .method = Method::kBest,
                          .budget = {.frames = 1'000'000}};
};

TEST_F(Best, LeavesALocalOptimumThatHoldsSpat) {
  // Any one swap loses, and most patterns further away gain.
  const BlockPattern first = BlockPattern::of(start.code());
  const auto moat = [&](const System& system, double snr_db) {
    const BlockPattern pattern = BlockPattern::of(system.code());
    const int changed =
        std::transform_reduce(first.sent.begin(), first.sent.end(), pattern.sent.begin(), 0,
                              std::plus(), std::not_equal_to());
    return waterfall(snr_db, changed > 2 ? 3.5 : 4 + 0.2 * changed);
  };
  const Estimate gain = run(moat).gain.gain_db.value_or(Estimate());
  EXPECT_NEAR(gain.value, 0.5, 5 * gain.sigma);
  settings.method = Method::kSpat;
  EXPECT_TRUE(run(moat).search.swaps.empty());
}

TEST_F(Best, NeverReturnsLessThanItsStart) {
  // The others lead at the high BLERs of the races, and have a floor just over the target.
  settings.target_bler = 1e-3;
  settings.tolerance_db = 0.2;
  for (const std::uint64_t frames : {20'000, 2'000'000}) {
    settings.budget.frames = frames;
    const Optimization result = run([&](const System& system, double snr_db) {
      return system.graph->copies == start.graph->copies &&
                     system.graph->positions == start.graph->positions
                 ? waterfall(snr_db, 4)
                 : waterfall(snr_db, 3.5) + 1.5e-3 * std::exp((5 - snr_db) / 3);
    });
    EXPECT_EQ(result.found.code().sent(), start.code().sent()) << frames;
    EXPECT_EQ(result.gain.gain_db.value_or(Estimate{.value = -1}).value, 0);
  }
}

TEST_F(Best, TunesTheOffsetAndKeepsToItsFrames) {
  start.decoder = layered();
  settings.vary = kAll;
  settings.budget.frames = 3'000'000;
  const Optimization result = run([](const System& system, double snr_db) {
    return waterfall(snr_db, 4 + 3 * std::abs(system.decoder.offset - 0.25));
  });
  EXPECT_NEAR(result.found.decoder.offset, 0.25, 0.07);
  EXPECT_EQ(result.baseline.decoder.offset, 0.5);
  EXPECT_LE(result.search.frames, settings.budget.frames);
}

TEST_F(Best, ReportsTheGainOverEachOrderOf5g) {
  // The sooner row 5 comes the better, and sending block 0 is worth 0.3 dB.
  start.decoder = layered();
  settings.budget.frames = 4'000'000;
  const Optimization result = run([](const System& system, double snr_db) {
    const std::vector<int> rows =
        Design{.patterns = {BlockPattern::of(system.code())}, .decoder = system.decoder}.layers();
    const auto place = static_cast<double>(std::ranges::find(rows, 5) - rows.begin());
    return waterfall(snr_db, 4 + 0.1 * place - (system.code().sent().front() == 0 ? 0.3 : 0));
  });
  const std::vector<std::pair<std::string, double>> gains{
      {"5g-natural", 0.8}, {"5g-reversed", 0.5}, {"5g-best-order", 0.3}};
  ASSERT_EQ(result.other_baselines.size(), gains.size());
  for (std::size_t index = 0; index < gains.size(); ++index) {
    const Baseline& baseline = result.other_baselines[index];
    const Estimate gain = baseline.gain.gain_db.value_or(Estimate());
    EXPECT_EQ(baseline.name, gains[index].first);
    EXPECT_NEAR(gain.value, gains[index].second, 5 * gain.sigma) << baseline.name;
  }
}

TEST_F(Best, KeepsToItsConstraints) {
  const auto likes_edges = [](const System& system, double snr_db) {
    return waterfall(snr_db, 8 - system.graph->edges() / 100.0);
  };
  settings.max_edges = 400;
  EXPECT_THAT(run(likes_edges).found.graph->edges(),
              testing::AllOf(testing::Gt(380), testing::Le(400)));
  settings.max_edges = 20;
  EXPECT_THAT([&] { run(likes_edges); }, refuses("--max-edges 20"));

  settings.max_edges = 0;
  settings.keep_information = true;
  settings.vary = kAll;
  start = start.with_code(first_bits_code(kShortCode));
  const Code code = run(likes_edges).search.code;
  EXPECT_TRUE(std::ranges::includes(code.sent(), code.information()));
  EXPECT_GT(DecodingGraph(code).edges(), start.graph->edges());
}

TEST_F(Best, MeasuresTheGainOnNoiseThatTheSearchNeverSaw) {
  const Optimization result = run([](const System& system, double snr_db) {
    return waterfall(snr_db, system.code().sent().front() == 0 ? 3.5 : 4);
  });
  // Streams carry their purpose in their top bits.
  std::vector<Purpose> purposes;
  purposes.reserve(backend.batches.size());
  for (const auto& batch : backend.batches) {
    purposes.push_back(static_cast<Purpose>(batch.front().noise.stream >> 27U));
  }
  purposes.erase(std::ranges::unique(purposes).begin(), purposes.end());
  EXPECT_THAT(purposes, testing::ElementsAre(Purpose::kSearch, Purpose::kConfirmation,
                                             Purpose::kGuard, Purpose::kCurve));
  EXPECT_TRUE(result.gain.gain_db);
}

TEST(Family, FindsAnOrderThatGainsOnAverageAndNamesTheWorstCode) {
  const std::vector<System> family{{standard_code({.k = 100, .n = 200}), {}},
                                   {standard_code({.k = 200, .n = 300}), {}}};
  // Sending block 0 gains 0.6 dB on the first code, and loses 0.2 dB on the second.
  ModelBackend backend([](const System& system, double snr_db) {
    const bool sends = system.code().copies().front() > 0;
    return waterfall(snr_db, 4 - (sends ? 1 : 0) * (system.code().k() == 100 ? 0.6 : -0.2));
  });
  Simulator simulator(backend);
  const FamilyOptimization result = optimize_family(simulator, family,
                                                    {.target_bler = 2e-2,
                                                     .tolerance_db = 0.05,
                                                     .budget = {.frames = 2'000'000},
                                                     .plain_races = true});
  // One order can spare the second code, which is cut off sooner.
  const Estimate mean = result.mean_gain_db(0).value_or(Estimate());
  EXPECT_NEAR(mean.value, 0.3, 5 * mean.sigma);
  EXPECT_EQ(result.worst_member(), 1U);
  EXPECT_EQ(block_order_code(size_of(family[0].code()), result.block_order).sent(),
            result.members[0].found.code().sent());
}

}  // namespace
}  // namespace spat::test
