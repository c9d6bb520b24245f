#include <fmt/format.h>

#include <array>
#include <fstream>
#include <limits>
#include <nlohmann/json.hpp>

#include "spat/matrix.hpp"
#include "spat/pattern_file.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::FloatNear;
using testing::Pointwise;

std::vector<Decoder> every_rule_and_schedule(int iterations) {
  std::vector<Decoder> decoders;
  for (const Rule rule : {Rule::kSpa, Rule::kMinSum, Rule::kOffsetMinSum, Rule::kNormalizedMinSum,
                          Rule::kAdjustedMinSum}) {
    for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
      decoders.push_back({.rule = rule, .schedule = schedule, .iterations = iterations});
    }
  }
  return decoders;
}

template <class Check>
void for_each_decoder_vector(const Check& check) {
  const auto vectors =
      nlohmann::json::parse(std::ifstream(reference_folder() / "reference/decoder_vectors.json"));
  ASSERT_FALSE(vectors.empty());
  for (const auto& vector : vectors) {
    const System system(
        standard_code({.k = vector["k"], .n = vector["n"]}),
        {.rule = vector["rule"] == "spa" ? Rule::kSpa : Rule::kMinSum,
         .schedule = vector["schedule"] == "layered" ? Schedule::kLayered : Schedule::kFlooding,
         .iterations = vector["iterations"]});
    SCOPED_TRACE(describe(system.decoder));
    check(system, vector["llr"].get<std::vector<float>>(),
          vector["posterior"].get<std::vector<double>>());
  }
}

TEST(Oracle, MatchesTheReferenceVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for_each_decoder_vector([](const System& system, const auto& llrs, const auto& posteriors) {
    const Code& code = system.code();
    EXPECT_THAT(oracle_decode(code, whole_layers(code.mother()), system.decoder, llrs).posteriors,
                Pointwise(DoubleNear(1e-3), posteriors));
  });
}

using Decode = OnEachTarget;
RUN_ON_EACH_TARGET(Decode);

TEST_P(Decode, MatchesTheReferenceVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for_each_decoder_vector([&](const System& system, const auto& llrs, const auto& posteriors) {
    EXPECT_THAT(decode(system, llrs).posteriors, Pointwise(FloatNear(1e-2F), posteriors));
  });
}

TEST_P(Decode, AdjustedMinSumSendsTwoMagnitudes) {
  const System system(
      standard_code({.matrix = mother_code_of(parse_matrix("1 1 1 1\n", "one check",
                                                           {.format = MatrixFormat::kDense}))}),
      {.rule = Rule::kAdjustedMinSum, .iterations = 1});
  const double others = std::tanh(2.0 / 2) * std::tanh(-3.0 / 2) * std::tanh(1.5 / 2);
  const double all = 2 * std::atanh(std::abs(others) * std::tanh(0.5 / 2));
  EXPECT_THAT(
      decode(system, {2, 0.5, -3, 1.5}).posteriors,
      Pointwise(FloatNear(1e-4F), std::vector{2 - all, 0.5 + 2 * std::atanh(others), -3 + all}));
}

TEST_P(Decode, FramesOfAnyAgeKeepTheirOwnIterationsWeights) {
  const Code code = standard_code({.k = 40, .n = 80});
  for (const Precision precision : {Precision::kF32, Precision::kI8}) {
    const System system(code, {.rule = Rule::kOffsetMinSum,
                               .schedule = Schedule::kLayered,
                               .iterations = 12,
                               .early_stop = true,
                               .precision = precision,
                               .offsets = {{{0}, {1}, {0, 0.5}, {1.5}, {0.5, 0}}}});
    Random random(18);  // NOLINT(bugprone-random-generator-seed): the case must repeat
    std::vector<float> llrs;
    for (int frame = 0; frame < 192; ++frame) {
      std::ranges::copy(noisy_llrs(random, code, random_bits(random, code.k()), 3),
                        std::back_inserter(llrs));
    }
    const Answer crowd = decode(system, llrs);
    EXPECT_GT(std::ranges::count_if(crowd.iterations, [](int count) { return count > 5; }), 10);
    for (int frame = 0; frame < 192; ++frame) {
      const auto own = llrs.begin() + frame * code.n();
      if (crowd.iterations[frame] > 2) {
        EXPECT_THAT(std::span(crowd.posteriors).subspan(frame * code.k(), code.k()),
                    testing::ElementsAreArray(decode(system, {own, own + code.n()}).posteriors));
      }
    }
  }
}

TEST_P(Decode, FollowsTheOracleOnRandomPatterns) {
  constexpr int kCases = 300;
  int sharp = 0;
  int stopped = 0;
  for_random_cases(kCases, [&](Random& random) -> std::string {
    const Code code = random_code(random);
    const Decoder decoder = random_decoder(random, code);
    // The frame under test sits in a random lane, among frames that stop at other times.
    const int frames = random_int(random, 1, 20);
    const std::size_t frame = random_int(random, 0, frames - 1);
    std::vector<float> llrs;
    for (int index = 0; index < frames; ++index) {
      std::ranges::copy(
          noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -6, 5)),
          std::back_inserter(llrs));
    }
    const Answer answer = decode(System(code, decoder), llrs);
    const OracleResult oracle = oracle_decode(code, whole_layers(code.mother()), decoder,
                                              std::span(llrs).subspan(frame * code.n(), code.n()));
    if (answer.iterations[frame] != oracle.iterations ||
        (answer.checks_hold[frame] != 0) != oracle.checks_hold) {
      return oracle.closest_call < 1e-3 ? ""
                                        : "iterations or syndrome differ: " + describe(decoder);
    }
    const double allowed = oracle_sensitivity(
        code, decoder, std::span(llrs).subspan(frame * code.n(), code.n()), 1e-5F);
    sharp += allowed < 0.01 ? 1 : 0;
    stopped += oracle.iterations < decoder.iterations ? 1 : 0;
    for (int bit = 0; bit < code.k(); ++bit) {
      const double found = answer.posteriors[frame * code.k() + bit];
      const double expected = oracle.posteriors[bit];
      if (!follows_oracle(found, expected, allowed)) {
        return fmt::format("{}: bit {} is {}, not {}\n{}", describe(decoder), bit, found, expected,
                           format_pattern({.code = code}));
      }
    }
    return {};
  });
  EXPECT_GT(sharp, kCases * 3 / 4);
  EXPECT_GT(stopped, 5);
}

TEST_P(Decode, FollowsTheOracleFromTheSmallestLiftingToTheLargest) {
  // Z is 2, 15, 208, and 384 twice: with a partial block, and with repeats.
  const auto sizes = std::to_array<CodeSize>({{.k = 11, .n = 45},
                                              {.k = 85, .n = 200},
                                              {.k = 2048, .n = 4096},
                                              {.k = 8400, .n = 9300},
                                              {.k = 8448, .n = 26000}});
  std::size_t next = 0;
  for_random_cases(sizes.size(), [&](Random& random) {
    const Code code = standard_code(sizes.at(next++));
    const auto llrs = noisy_llrs(random, code, random_bits(random, code.k()), -1);
    for (const Decoder& decoder : every_rule_and_schedule(2)) {
      const auto oracle = oracle_decode(code, whole_layers(code.mother()), decoder, llrs);
      EXPECT_THAT(decode(System(code, decoder), llrs).posteriors,
                  Pointwise(FloatNear(5e-3F), oracle.posteriors));
    }
    return std::string();
  });
}

TEST_P(Decode, TiesStayTies) {
  const Code code = standard_code({.k = 64, .n = 128});
  for (const Decoder& decoder : every_rule_and_schedule(50)) {
    EXPECT_THAT(decode(System(code, decoder), std::vector<float>(128)).posteriors, Each(0.0F))
        << describe(decoder);
  }
}

TEST_P(Decode, NoIterationsGiveTheChannelsLlrsExactly) {
  const std::vector<float> llrs{-1e-20F, 1e-20F, 0, 59.5F, -3.25F};
  const System system(first_bits_code({.k = 5, .n = 5}), {.iterations = 0});
  EXPECT_EQ(decode(system, llrs).posteriors, llrs);
}

TEST_P(Decode, MessagesSaturateOnlyAtALimitThatIsGiven) {
  // The one information bit is erased, and every parity bit is sure.
  const Code code = first_bits_code({.k = 1, .n = 85});
  std::vector<float> llrs(85, 1e9F);
  llrs[0] = 0;
  for (Decoder decoder : every_rule_and_schedule(1)) {
    EXPECT_GT(decode(System(code, decoder), llrs).posteriors[0], 1e10) << describe(decoder);
    if (decoder.schedule == Schedule::kFlooding) {
      decoder.message_limit = 7.5;
      // Block 0 meets 22 checks in BG2.
      EXPECT_EQ(decode(System(code, decoder), llrs).posteriors[0], 22 * 7.5) << describe(decoder);
    }
  }
}

TEST_P(Decode, NoInputGivesNan) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const std::vector<float> extremes{kInfinity, -kInfinity, 3e38F, -3e38F, 70, -70, 0, 1e-44F};
  for_random_cases(10, [&](Random& random) -> std::string {
    const Code code = random_code(random);
    std::vector<float> llrs(static_cast<std::size_t>(code.n()) * 4);
    std::ranges::generate(llrs, [&] { return extremes[random_int(random, 0, 7)]; });
    for (const Decoder& decoder : every_rule_and_schedule(100)) {
      if (!std::ranges::all_of(decode(System(code, decoder), llrs).posteriors,
                               [](float llr) { return std::isfinite(llr); })) {
        return describe(decoder);
      }
    }
    return {};
  });
}

TEST_P(Decode, StrongSignalsStayDecodedOverManyIterations) {
  for (const Decoder& decoder : every_rule_and_schedule(200)) {
    for (const CodeSize& size :
         {CodeSize{.k = 64, .n = 128}, {.k = 300, .n = 900, .base_graph = 1}}) {
      for (const double snr_db : {8, 100}) {
        const System system(standard_code(size), decoder);
        EXPECT_EQ(simulate(system, snr_db, affordable(system, 1000) / 32 + 1).block_errors, 0U)
            << describe(decoder) << " at " << snr_db;
      }
    }
  }
}

}  // namespace
}  // namespace spat::test
