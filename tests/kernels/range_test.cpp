// Floating point is the textbook decoder at any magnitude, on every back end.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "spat/matrix.hpp"
#include "spat/test_vectors.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

std::vector<float> scaled(std::vector<float> llrs, int exponent) {
  std::ranges::transform(llrs, llrs.begin(), [&](float llr) { return std::ldexp(llr, exponent); });
  return llrs;
}

Code code_of_either_kind(Random& random) {
  return random_int(random, 0, 1) == 0 ? random_code(random, 6) : random_matrix_code(random);
}

/// What the oracle makes of the frames that a job draws.
Counts oracle_counts(const System& system, const SimulatedFrames& input) {
  const Code& code = system.code();
  const Layers layers = pruned_layers(*system.graph);
  std::vector<std::uint64_t> numbers(input.count);
  std::iota(numbers.begin(), numbers.end(), input.first);
  Counts counts{.frames = input.count};
  for (const DrawnFrame& frame :
       draw_frames(system, input.snr_db, input.noise, input.only.value_or(numbers))) {
    const OracleResult oracle = oracle_decode(code, layers, system.decoder, frame.llrs);
    std::uint64_t errors = 0;
    for (int bit = 0; bit < code.k(); ++bit) {
      const double llr = oracle.posteriors[bit];
      const double favour = frame.information[bit] == 0 ? llr : -llr;
      errors += (llr < 0) != (frame.information[bit] != 0) ? 1 : 0;
      counts.bce_sum += (std::max(-favour, 0.0) + std::log1p(std::exp(-std::abs(llr)))) / code.k();
    }
    counts += {.block_errors = errors != 0 ? 1U : 0U,
               .bit_errors = errors,
               .iterations = static_cast<std::uint64_t>(oracle.iterations)};
  }
  return counts;
}

using Range = OnEachTarget;
RUN_ON_EACH_TARGET(Range);

TEST_P(Range, MinSumDecidesAlikeWhenTheLlrsAreScaledByAPowerOfTwo) {
  int exponent = -20;
  for_random_cases(61, [&](Random& random) -> std::string {
    const Code code = code_of_either_kind(random);
    Decoder decoder = random_decoder(random, code);
    decoder.rule = random_int(random, 0, 1) == 0 ? Rule::kMinSum : Rule::kNormalizedMinSum;
    decoder.iterations = random_int(random, 1, takes_fewer_cases() ? 4 : 30);
    decoder.message_limit = 0;
    const System system(code, decoder);
    const auto llrs =
        noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -3, 6));
    const Answer plain = decode(system, llrs);
    const Answer answer = decode(system, scaled(llrs, exponent++));
    const auto sign = [](float llr) { return llr <=> 0; };
    return std::ranges::equal(answer.posteriors, plain.posteriors, {}, sign, sign) &&
                   answer.iterations == plain.iterations && answer.checks_hold == plain.checks_hold
               ? ""
               : fmt::format("{} at 2^{}", describe(decoder), exponent - 1);
  });
  EXPECT_EQ(exponent, 41);
}

TEST_P(Range, SumProductFollowsTheOracleOnLargeLlrs) {
  for_random_cases(takes_fewer_cases() ? 30 : 150, [&](Random& random) -> std::string {
    const Code code = code_of_either_kind(random);
    Decoder decoder = random_decoder(random, code);
    decoder.rule = Rule::kSpa;
    decoder.iterations = random_int(random, 1, 3);
    decoder.early_stop = false;
    const int exponent = random_int(random, 0, 2) == 0 ? 33 : random_int(random, 1, 7);
    const auto llrs = scaled(noisy_llrs(random, code, random_bits(random, code.k()), 3), exponent);
    const OracleResult oracle = oracle_decode(code, whole_layers(code.mother()), decoder, llrs);
    const double slack = oracle_sensitivity(code, decoder, llrs, std::ldexp(1e-5F, exponent));
    const auto is_near = [&](double found, double expected) {
      return follows_oracle(found, expected, slack + std::ldexp(1e-5, exponent));
    };
    return std::ranges::equal(decode(System(code, decoder), llrs).posteriors, oracle.posteriors,
                              is_near)
               ? ""
               : fmt::format("{} at 2^{}", describe(decoder), exponent);
  });
}

// An unsent bit's LLR is then a product of many small numbers, far under the spacing of f32 at 1.
TEST_P(Range, HardDecisionsOfAnySizeDecode) {
  const Code code = standard_code({.k = 352, .n = 440});
  for_random_cases(2, [&](Random& random) {
    const auto bits = random_bits(random, code.k());
    for (const float size : {0.05F, 1.0F, 100.0F, 1e10F, 3e38F}) {
      std::vector<float> llrs;
      for (const std::uint8_t bit : encode(code, bits)) {
        llrs.push_back(bit == 0 ? size : -size);
      }
      const Decoder decoder{.schedule = static_cast<Schedule>(random_int(random, 0, 1)),
                            .iterations = 3};
      const auto is_right = [](float llr, std::uint8_t bit) {
        return bit == 0 ? llr > 0 : llr < 0;
      };
      EXPECT_TRUE(
          std::ranges::equal(decode(System(code, decoder), llrs).posteriors, bits, is_right))
          << size;
    }
    return std::string();
  });
}

// Simulation alone runs SPA on likelihood ratios. The BCE shows its soft values.
TEST_P(Range, SimulatedSumProductCountsWhatTheOracleFinds) {
  std::uint64_t errors = 0;
  for_random_cases(takes_fewer_cases() ? 20 : 150, [&](Random& random) -> std::string {
    const Code code = code_of_either_kind(random);
    Decoder decoder = random_decoder(random, code);
    decoder.rule = Rule::kSpa;
    decoder.iterations = random_int(random, 1, 4);
    decoder.early_stop = false;
    const System system(code, decoder);
    const SimulatedFrames input{.snr_db = 1.0 * random_int(random, -3, 8),
                                .noise = {.seed = random()},
                                .count = 19,
                                .tracking = Tracking::kErrorsAndBce};
    const Counts found = backend->run_one({.system = system, .input = input}).by_iteration.back();
    const Counts expected = oracle_counts(system, input);
    errors += expected.block_errors;
    return std::abs(found.bce_sum - expected.bce_sum) <= 1e-3 * expected.bce_sum + 1e-6
               ? ""
               : fmt::format("{}: BCE {}, not {}", describe(decoder), found.bce_sum,
                             expected.bce_sum);
  });
  EXPECT_GT(errors, 50U);
}

// A weak code settles on wrong codewords without any conflict, and their LLRs keep growing.
TEST_P(Range, TheBceOfWrongCodewordsIsThatOfTheOracle) {
  for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
    const System system(first_bits_code({.k = 6, .n = 24}),
                        {.schedule = schedule, .iterations = 18});
    const SimulatedFrames input{.snr_db = -3, .count = 200, .tracking = Tracking::kErrorsAndBce};
    const Counts found = backend->run_one({.system = system, .input = input}).by_iteration.back();
    const Counts expected = oracle_counts(system, input);
    EXPECT_GT(found.undetected_errors, 3U);
    EXPECT_NEAR(found.bce_sum, expected.bce_sum, 0.01 * expected.bce_sum);
  }
}

// Bits that share all their checks get their own LLRs back, so messages grow at once, wrong ones
// too. Saturated messages would count other errors and iterations.
TEST_P(Range, SimulatedFramesWithConflictsAreThoseOfTheOracle) {
  for (const int lifting : {1, 16}) {
    Matrix matrix{.lifting = lifting, .columns = 6};
    for (const auto& columns : {std::vector{0, 1, 2}, {0, 1, 3}, {2, 3, 4}, {4, 5}}) {
      std::vector<Circulant> row;
      row.reserve(columns.size());
      for (const int column : columns) {
        row.push_back({.column = column, .shift = column * 3 % lifting});
      }
      matrix.rows.insert(matrix.rows.end(), 4, row);
    }
    for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
      const System system(standard_code({.matrix = mother_code_of(matrix)}),
                          {.schedule = schedule, .iterations = 4, .early_stop = lifting == 1});
      SimulatedFrames input{.snr_db = 1, .first = 128, .count = lifting == 1 ? 600U : 70U};
      const auto expect_the_oracles = [&] {
        const Counts found = backend->run_one({.system = system, .input = input}).total();
        const Counts expected = oracle_counts(system, input);
        EXPECT_EQ(found.bit_errors, expected.bit_errors) << describe(system.decoder);
        EXPECT_EQ(found.iterations, expected.iterations) << describe(system.decoder);
      };
      expect_the_oracles();
      input.only = {128, 130, 131, 160, 191, 192, 197};
      expect_the_oracles();
    }
  }
}

class SavedFrames : public OnEachTarget {
 protected:
  /// Of these frames of `spat simulate` with seed 1, those that are decoded wrong.
  std::vector<std::uint64_t> failures(const System& system, double snr_db,
                                      const std::vector<std::uint64_t>& frames) {
    std::vector<Job> jobs;
    jobs.reserve(frames.size());
    for (const std::uint64_t frame : frames) {
      jobs.push_back({.system = system,
                      .input = SimulatedFrames{.snr_db = snr_db,
                                               .noise = {.seed = 1},
                                               .first = frame - frame % kFrameAlignment,
                                               .count = kFrameAlignment,
                                               .list_failures = true,
                                               .only = std::vector{frame}}});
    }
    std::vector<std::uint64_t> failed;
    for (const Answer& answer : backend->run(jobs, nullptr)) {
      failed.insert(failed.end(), answer.failed_frames.begin(), answer.failed_frames.end());
    }
    return failed;
  }
};
RUN_ON_EACH_TARGET(SavedFrames);

// They are all the frames in 8e6 that fail with messages clipped at 16.64, as likelihood ratios
// clip them.
TEST_P(SavedFrames, TheCcsdsCodeFailsAsRarelyAsInFloat64) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const System system(
      standard_code({.matrix = read_matrix(reference_folder() / "matrices/CCSDS_64_128.alist")}),
      {.schedule = Schedule::kLayered, .iterations = 50, .early_stop = true});
  const std::vector<std::uint64_t> frames{157806,  338704,  1753652, 2054835, 2407985,
                                          2723398, 2815733, 3986514, 4025856, 4496018,
                                          4522994, 5054015, 5810654, 6743345, 7861588};
  const auto expected = static_cast<double>(
      oracle_counts(system, {.snr_db = 5.5, .noise = {.seed = 1}, .only = frames}).block_errors);
  EXPECT_LT(expected, frames.size() / 2);
  // Rounding can tip a frame that wanders for long.
  EXPECT_NEAR(failures(system, 5.5, frames).size(), expected, 2);
}

// They are all the frames in 1.5e7 that fail with a step of 0.25, but for one on a wrong codeword.
TEST_P(SavedFrames, TheDefaultsOfEightBitsHaveNoFloor) {
  const std::vector<std::uint64_t> frames{2679183,  3643413,  3977593,  3978154,  7322816,
                                          10857870, 10980851, 12850186, 13348020, 14104924};
  const Code code = standard_code({.k = 256, .n = 512});
  Decoder decoder{.rule = Rule::kOffsetMinSum,
                  .schedule = Schedule::kLayered,
                  .early_stop = true,
                  .precision = Precision::kI8};
  EXPECT_THAT(failures(System(code, decoder), 4.5, frames), testing::IsEmpty());
  decoder.fixed_point.llr_step = 0.25;
  EXPECT_GE(failures(System(code, decoder), 4.5, frames).size(), frames.size() - 1);
}

// A limit that no message reaches puts every frame in the log domain.
TEST_P(Range, FramesThatWanderForLongAreThoseOfTheLogDomain) {
  for (const bool early_stop : {false, true}) {
    Decoder decoder{.schedule = Schedule::kLayered, .iterations = 60, .early_stop = early_stop};
    const Code code = standard_code({.k = 24, .n = 48});
    const System system(code, decoder);
    const std::uint64_t frames = affordable(system, GetParam() == "portable" ? 1000 : 4000, 0.02);
    const Counts found = simulate(system, 1, frames);
    decoder.message_limit = 1e30;
    const Counts expected = simulate(System(code, decoder), 1, frames);
    EXPECT_GT(expected.block_errors, frames / 10);
    EXPECT_EQ(found.bit_error_squares, expected.bit_error_squares) << early_stop;
  }
}

// The faster form of SPA must hand over the frames that it cannot hold.
TEST_P(Range, DecisionsAloneAreThoseOfExactPosteriors) {
  const System system(standard_code({.k = 40, .n = 120}), {.iterations = 4});
  for_random_cases(1, [&](Random& random) -> std::string {
    std::vector<float> llrs;
    for (int frame = 0; frame < (takes_fewer_cases() ? 12 : 600); ++frame) {
      constexpr std::array kScales{1.0F, 1e-9F, 1.0F, 4.0F, 30.0F, 1e9F};
      for (const float llr : noisy_llrs(random, system.code(), random_bits(random, 40), 1)) {
        llrs.push_back(llr * kScales.at(frame % kScales.size()));
      }
    }
    const Answer exact = decode(system, llrs);
    const Answer fast = backend->run_one(
        {.system = system, .input = ReceivedFrames{.llrs = llrs, .needs_magnitudes = false}});
    const auto is_one = [](float llr) { return llr < 0; };
    return std::ranges::equal(fast.posteriors, exact.posteriors, {}, is_one, is_one) &&
                   fast.checks_hold == exact.checks_hold
               ? ""
               : "they differ";
  });
}

}  // namespace
}  // namespace spat::test
