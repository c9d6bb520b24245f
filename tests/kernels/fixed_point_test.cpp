#include <fmt/format.h>

#include <array>
#include <limits>
#include <numbers>
#include <numeric>

#include "spat/limits.hpp"
#include "spat/pattern_file.hpp"
#include "spat/test_vectors.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/integer_oracle.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using testing::ElementsAre;

/// What is wrong with the answer for these LLRs, if anything.
std::string fault_in(const Answer& answer, const System& system, std::span<const float> llrs) {
  const Code& code = system.code();
  for (std::size_t frame = 0; frame < llrs.size() / code.n(); ++frame) {
    const IntegerResult oracle =
        integer_decode(code, system.decoder, llrs.subspan(frame * code.n(), code.n()));
    if (answer.iterations[frame] != oracle.iterations ||
        (answer.checks_hold[frame] != 0) != oracle.checks_hold ||
        !std::ranges::equal(std::span(answer.posteriors).subspan(frame * code.k(), code.k()),
                            llrs_at(oracle.trace.back(), code.information(), system.decoder))) {
      return fmt::format("{}: frame {}\n{}", describe(system.decoder), frame,
                         format_pattern({.code = code}));
    }
  }
  return {};
}

std::vector<float> random_frames(Random& random, const Code& code, int frames) {
  std::vector<float> llrs;
  for (int frame = 0; frame < frames; ++frame) {
    std::ranges::copy(
        noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -4, 12)),
        std::back_inserter(llrs));
  }
  return llrs;
}

using Fixed = OnEachTarget;
RUN_ON_EACH_TARGET(Fixed);

TEST_P(Fixed, EqualsTheIntegerOracleOnRandomPatternsAndWidths) {
  std::array<int, 2> syndromes{};
  for_random_cases(120, [&](Random& random) {
    const Code code = random_code(random, 16);
    const System system(code, random_fixed_decoder(random, code));
    const std::vector<float> llrs = random_frames(random, code, random_int(random, 1, 5));
    const Answer answer = decode(system, llrs);
    ++syndromes.at(answer.checks_hold.front());
    return fault_in(answer, system, llrs);
  });
  EXPECT_THAT(syndromes, testing::Each(testing::Gt(15)));
}

// More frames than sublanes, which end at different times.
TEST_P(Fixed, EqualsTheIntegerOracleUnderEarlyStop) {
  for_random_cases(8, [&](Random& random) {
    const int k = random_int(random, 8, 48);
    const Code code = standard_code({.k = k, .n = 2 * k + 7});
    Decoder decoder = random_fixed_decoder(random, code);
    decoder.iterations = 7;
    decoder.early_stop = true;
    const System system(code, decoder);
    const std::vector<float> llrs = random_frames(random, code, 150);
    return fault_in(decode(system, llrs), system, llrs);
  });
}

TEST_P(Fixed, EqualsTheIntegerOracleOnLongCodes) {
  const auto sizes = std::to_array<CodeSize>({{.k = 2048, .n = 4096}, {.k = 8400, .n = 26000}});
  std::size_t next = 0;
  for_random_cases(4, [&](Random& random) {
    const Code code = standard_code(sizes.at(next / 2));
    const System system(code, {.rule = Rule::kNormalizedMinSum,
                               .schedule = static_cast<Schedule>(next % 2),
                               .iterations = 2,
                               .precision = next % 3 == 0 ? Precision::kI8 : Precision::kI16});
    ++next;
    const std::vector<float> llrs = random_frames(random, code, 2);
    return fault_in(decode(system, llrs), system, llrs);
  });
}

TEST_P(Fixed, RoundsHalfAwayFromZeroAndSaturatesSymmetrically) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const std::vector<float> llrs{0.25F, -0.25F,    1.25F,     -1.25F, std::nextafter(0.25F, 0.0F),
                                -0.1F, kInfinity, -kInfinity};
  for (const Precision precision : {Precision::kI8, Precision::kI16}) {
    const System system(first_bits_code({.k = 8, .n = 8}),
                        {.rule = Rule::kMinSum,
                         .iterations = 0,
                         .precision = precision,
                         .fixed_point = {.llr_step = 0.5, .channel_bits = 8}});
    const std::vector<float> posteriors = decode(system, llrs).posteriors;
    EXPECT_THAT(posteriors, ElementsAre(0.5F, -0.5F, 1.5F, -1.5F, 0, 0, 63.5F, -63.5F));
    EXPECT_FALSE(std::signbit(posteriors[5]));
  }
}

TEST_P(Fixed, TiesRoundAwayFromZeroWithAnyStep) {
  constexpr int kTies = 120;
  for (int sixteenths = 1; sixteenths < 64; sixteenths += 2) {
    const float step = static_cast<float>(sixteenths) / 16;
    std::vector<float> llrs;
    std::vector<float> expected;
    for (int tie = 0; tie < kTies; ++tie) {
      const float sign = tie % 2 == 0 ? 1 : -1;
      llrs.push_back(sign * (static_cast<float>(tie) + 0.5F) * step);
      expected.push_back(sign * static_cast<float>(tie + 1) * step);
    }
    const System system(first_bits_code({.k = kTies, .n = kTies}),
                        {.rule = Rule::kMinSum,
                         .iterations = 0,
                         .precision = Precision::kI8,
                         .fixed_point = {.llr_step = step}});
    EXPECT_EQ(decode(system, llrs).posteriors, expected) << step;
  }
}

TEST_P(Fixed, SimulatedLlrsOfAnySizeKeepTheirSigns) {
  for (const Precision precision : {Precision::kI8, Precision::kI16}) {
    const System system(first_bits_code({.k = 8, .n = 8}),
                        {.rule = Rule::kMinSum,
                         .iterations = 0,
                         .precision = precision,
                         .fixed_point = {.llr_step = limits::kLeastLlrStep}});
    EXPECT_EQ(simulate(system, limits::kSnrDb, 200).bit_errors, 0U);
    // At 0 dB a bit is wrong with Q(1), and most LLRs are millions of steps.
    const Counts counts = simulate(system, 0, 2000);
    const double expected = 16000 * std::erfc(1 / std::numbers::sqrt2) / 2;
    EXPECT_NEAR(static_cast<double>(counts.bit_errors), expected, 5 * std::sqrt(expected));
  }
}

// On the same frames, i8 at 0.1 dB more, and i16 at 0.02 dB more, must do as well as f32.
TEST_P(Fixed, DefaultWidthsKeepUpWithFloatingPoint) {
  struct Case {
    CodeSize size;
    Rule rule;
    double snr_db;
  };
  for (const auto& [size, rule, snr_db] :
       {Case{.size = {.k = 64, .n = 192}, .rule = Rule::kOffsetMinSum, .snr_db = 1.5},
        {.size = {.k = 384, .n = 512}, .rule = Rule::kNormalizedMinSum, .snr_db = 5.8},
        {.size = {.k = 948, .n = 1030}, .rule = Rule::kMinSum, .snr_db = 8.2}}) {
    Decoder decoder{.rule = rule, .schedule = Schedule::kLayered, .iterations = 5};
    const System f32(standard_code(size), decoder);
    const std::uint64_t frames = affordable(f32, GetParam() == "portable" ? 4'000 : 60'000, 0.05);
    const auto errors = static_cast<double>(simulate(f32, snr_db, frames).block_errors);
    for (const auto& [precision, margin_db] :
         {std::pair(Precision::kI8, 0.1), {Precision::kI16, 0.02}}) {
      decoder.precision = precision;
      EXPECT_LE(simulate(System(f32.code(), decoder), snr_db + margin_db, frames).block_errors,
                errors + 5 * std::sqrt(errors + 1))
          << describe(decoder);
    }
  }
}

// The oracle decodes the very frames that the chain draws, and so predicts every count.
TEST_P(Fixed, SimulationCountsWhatTheOracleFinds) {
  Counts all;
  for_random_cases(10, [&](Random& random) -> std::string {
    const int k = random_int(random, 1, 12);
    const Code code = standard_code({.k = k, .n = random_int(random, 2 * k + 4, 4 * k + 4)});
    Decoder decoder = random_decoder(random, code);
    decoder.rule = static_cast<Rule>(random_int(random, 1, 3));
    decoder.iterations += 3;
    decoder.precision = random_int(random, 0, 1) == 0 ? Precision::kI8 : Precision::kI16;
    // The back ends round the noise differently. Coarse steps make it unlikely that one shows it.
    decoder.fixed_point.llr_step = 1;
    const System system(code, decoder);
    const SimulatedFrames input{.snr_db = -1, .noise = {.seed = random()}, .count = 200};
    std::vector<std::uint64_t> numbers(input.count);
    std::iota(numbers.begin(), numbers.end(), 0);
    Counts expected{.frames = input.count};
    for (const DrawnFrame& frame : draw_frames(system, input.snr_db, input.noise, numbers)) {
      const IntegerResult oracle = integer_decode(code, decoder, frame.llrs);
      std::uint64_t errors = 0;
      for (int bit = 0; bit < k; ++bit) {
        errors += (oracle.trace.back()[bit] < 0) != (frame.information[bit] != 0) ? 1 : 0;
      }
      expected += {.block_errors = errors != 0 ? 1U : 0U,
                   .bit_errors = errors,
                   .iterations = static_cast<std::uint64_t>(oracle.iterations),
                   .bit_error_squares = errors * errors,
                   .undetected_errors = errors != 0 && oracle.checks_hold ? 1U : 0U};
    }
    all += expected;
    return backend->run_one({.system = system, .input = input}).total() == expected
               ? ""
               : describe(decoder);
  });
  EXPECT_GT(all.undetected_errors, 10U);
  EXPECT_GT(all.block_errors, 2 * all.undetected_errors);
}

}  // namespace
}  // namespace spat::test
