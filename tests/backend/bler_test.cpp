#include <numbers>

#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using Bler = OnEachTarget;
RUN_ON_EACH_TARGET(Bler);

TEST_P(Bler, PassesTheKnownAnswerCheck) { EXPECT_EQ(check_known_answers(*backend), ""); }

TEST_P(Bler, AgreesWithEveryReferencePoint) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::vector<CsvRow> rows = read_reference_csv("reference/bler_points.csv");
  ASSERT_FALSE(rows.empty());
  for (const CsvRow& row : rows) {
    const System system(
        standard_code({.k = std::stoi(row.at("k")), .n = std::stoi(row.at("n"))}),
        {.rule = row.at("rule") == "spa" ? Rule::kSpa : Rule::kMinSum,
         .schedule = row.at("schedule") == "layered" ? Schedule::kLayered : Schedule::kFlooding,
         .iterations = std::stoi(row.at("iterations"))});
    SCOPED_TRACE(row.at("k") + ", " + row.at("snr_db") + " dB, " + describe(system.decoder));
    const std::uint64_t frames = std::stoull(row.at("frames"));
    const Counts counts = simulate(system, std::stod(row.at("snr_db")), affordable(system, frames));
    const double share = static_cast<double>(counts.frames) / static_cast<double>(frames);
    const double block_errors = std::stod(row.at("block_errors"));
    EXPECT_TRUE(bler_agrees(counts, block_errors, static_cast<double>(frames)));
    // Bit errors come in bursts. A burst's spread is taken as up to twice its mean.
    const double bit_errors = std::stod(row.at("bit_errors"));
    EXPECT_NEAR(static_cast<double>(counts.bit_errors) / share, bit_errors,
                5 * bit_errors * std::sqrt((1 + 1 / share) * (1 + 4) / block_errors));
  }
}

// The oracle has its own noise, and gives each copy of a repeated bit its own draw.
TEST_P(Bler, AgreesWithTheOracleOnRepeatedBitsUnderEarlyStop) {
  const Code code = standard_code({.k = 12, .n = 200}, 2);
  const Decoder decoder{.rule = Rule::kOffsetMinSum,
                        .schedule = Schedule::kLayered,
                        .iterations = 4,
                        .early_stop = true};
  const Layers layers = whole_layers(code.mother());
  constexpr int kFrames = 3000;
  constexpr double kSnrDb = -7;
  double errors = 0;
  double iterations = 0;
  for_random_cases(kFrames, [&](Random& random) {
    const auto bits = random_bits(random, code.k());
    const auto result =
        oracle_decode(code, layers, decoder, noisy_llrs(random, code, bits, kSnrDb));
    const auto right = [](std::uint8_t bit, double llr) { return (llr < 0) == (bit == 1); };
    errors += std::ranges::equal(bits, result.posteriors, right) ? 0 : 1;
    iterations += result.iterations;
    return std::string();
  });
  const Counts counts =
      simulate(System(code, decoder), kSnrDb, affordable(System(code, decoder), 50000));
  EXPECT_GT(errors, 200);
  EXPECT_TRUE(bler_agrees(counts, errors, kFrames));
  // Between 1 and 4 iterations, the deviation is at most 1.5.
  EXPECT_NEAR(counts.mean_iterations(), iterations / kFrames,
              5 * 1.5 * std::sqrt(1.0 / kFrames + 1 / static_cast<double>(counts.frames)));
}

TEST_P(Bler, UncodedBerFollowsTheGaussianTailTo5Sigma) {
  const System system(first_bits_code({.k = 2048, .n = 2048}), {.iterations = 0});
  for (const double sigmas : {0.1, 1.0, 2.0, 3.0, 4.0, 5.0}) {
    const double ber = std::erfc(sigmas / std::numbers::sqrt2) / 2;
    const std::uint64_t frames =
        affordable(system, static_cast<std::uint64_t>(std::clamp(10 / ber, 1e3, 1e5)));
    const double expected = ber * 2048 * static_cast<double>(frames);
    EXPECT_NEAR(static_cast<double>(simulate(system, 20 * std::log10(sigmas), frames).bit_errors),
                expected, 5 * std::sqrt(expected))
        << sigmas;
  }
}

TEST_P(Bler, UnsentBitsAreGuessedAndNotTakenAsZeros) {
  const System system(first_bits_code({.k = 64, .n = 63}), {.iterations = 0});
  const Counts counts = simulate(system, 40, 10000);
  EXPECT_NEAR(static_cast<double>(counts.block_errors), 5000, 5 * 50);
  EXPECT_EQ(counts.bit_errors, counts.block_errors);
}

}  // namespace
}  // namespace spat::test
