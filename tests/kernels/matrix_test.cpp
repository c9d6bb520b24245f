// The user's matrices, on every back end.

#include "spat/matrix.hpp"

#include <algorithm>
#include <cmath>

#include "tests/support/checks.hpp"
#include "tests/support/integer_oracle.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

using Matrices = OnEachTarget;
RUN_ON_EACH_TARGET(Matrices);

std::string fault_in(const System& system) {
  return describe(system.decoder) + "\n" + format_qc(system.code().mother().matrix);
}

TEST_P(Matrices, DecodingFollowsTheOracle) {
  int sharp = 0;
  const int cases = takes_fewer_cases() ? 40 : 800;
  for_random_cases(cases, [&](Random& random) -> std::string {
    const Code code = random_matrix_code(random);
    Decoder decoder = random_decoder(random, code);
    decoder.iterations = std::min(decoder.iterations, 3);
    const System system(code, decoder);
    const auto llrs =
        noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -6, 3));
    const Answer answer = decode(system, llrs);
    const OracleResult oracle = oracle_decode(code, whole_layers(code.mother()), decoder, llrs);
    if (answer.iterations[0] != oracle.iterations ||
        (answer.checks_hold[0] != 0) != oracle.checks_hold) {
      return oracle.closest_call < 1e-3 ? "" : "the syndrome differs: " + fault_in(system);
    }
    const double allowed = oracle_sensitivity(code, decoder, llrs, 1e-5F);
    sharp += allowed < 0.01 ? 1 : 0;
    const auto is_near = [&](double found, double expected) {
      return follows_oracle(found, expected, allowed);
    };
    return std::ranges::equal(answer.posteriors, oracle.posteriors, is_near) ? ""
                                                                             : fault_in(system);
  });
  EXPECT_GT(sharp, cases * 5 / 8);
}

TEST_P(Matrices, FixedPointIsExact) {
  for_random_cases(takes_fewer_cases() ? 25 : 500, [&](Random& random) -> std::string {
    const Code code = random_matrix_code(random);
    Decoder decoder = with_defaults(random_fixed_decoder(random, code), code.rate());
    decoder.iterations = std::min(decoder.iterations, 3);
    const auto llrs =
        noisy_llrs(random, code, random_bits(random, code.k()), random_int(random, -6, 3));
    const Answer answer = decode(System(code, decoder), llrs);
    const IntegerResult oracle = integer_decode(code, decoder, llrs);
    const double step = fixed_point_of(decoder).llr_step;
    const auto is_same = [&](double llr, int position) {
      return std::lround(llr / step) == oracle.trace.back()[position];
    };
    return std::ranges::equal(answer.posteriors, code.information(), is_same) &&
                   answer.iterations[0] == oracle.iterations
               ? ""
               : fault_in(System(code, decoder));
  });
}

// With narrow posteriors, a parity bit of degree 1 must give its channel value, and not what
// saturation leaves of its posterior.
TEST_P(Matrices, FixedPointIsExactOnParityBitsOfDegreeOneWithoutCirculants) {
  const Code code = export_code(standard_code({.k = 20, .n = 60}), /*lifted=*/true).code;
  for_random_cases(40, [&](Random& random) -> std::string {
    const Decoder decoder{
        .rule = Rule::kMinSum,
        .schedule = random_int(random, 0, 1) == 0 ? Schedule::kFlooding : Schedule::kLayered,
        .iterations = 6,
        .early_stop = random_int(random, 0, 1) == 0,
        .precision = Precision::kI8,
        .fixed_point = {
            .llr_step = 0.125, .channel_bits = 6, .message_bits = 6, .posterior_bits = 6}};
    const auto llrs = noisy_llrs(random, code, random_bits(random, code.k()), 0);
    const Answer answer = decode(System(code, decoder), llrs);
    const IntegerResult oracle = integer_decode(code, decoder, llrs);
    return answer.posteriors == llrs_at(oracle.trace.back(), code.information(), decoder) &&
                   answer.iterations[0] == oracle.iterations &&
                   (answer.checks_hold[0] != 0) == oracle.checks_hold
               ? ""
               : describe(decoder);
  });
}

// Rows 3 to 5 are a lower triangular extension: each also checks the parity of those before it.
TEST_P(Matrices, ATriangularExtensionLosesTheRowsThatAreNotSent) {
  const auto mother =
      mother_code_of(parse_matrix("10 6 8\n"
                                  "0 3 1 5  1  0 -1 -1 -1 -1\n"
                                  "2 7 4 -1 0  0  0 -1 -1 -1\n"
                                  "6 -1 3 2 1 -1  0 -1 -1 -1\n"
                                  "1 5 -1 0 -1 3 -1  0 -1 -1\n"
                                  "4 -1 6 -1 2 -1 -1 5  0 -1\n"
                                  "3 2 -1 -1 -1 -1 1 7  2  0\n",
                                  "the test", {.format = MatrixFormat::kQc}));
  Random random(1);  // NOLINT(bugprone-random-generator-seed): the case must repeat
  for (const auto& [n, checks] :
       {std::pair(56, 24), {60, 28}, {64, 32}, {67, 35}, {72, 40}, {80, 48}}) {
    const Code code = standard_code({.n = n, .matrix = mother});
    for (const Schedule schedule : {Schedule::kFlooding, Schedule::kLayered}) {
      const System system(code, {.schedule = schedule, .iterations = 3});
      EXPECT_EQ(std::ssize(system.graph->checks), checks);
      const auto llrs = noisy_llrs(random, code, random_bits(random, code.k()), 1);
      const OracleResult whole = oracle_decode(code, whole_layers(*mother), system.decoder, llrs);
      EXPECT_THAT(decode(system, llrs).posteriors,
                  testing::Pointwise(testing::DoubleNear(0.01), whole.posteriors))
          << n;
    }
  }
}

// Without noise, a frame that is a codeword stops after one iteration.
TEST_P(Matrices, SimulatedFramesAreCodewords) {
  for_random_cases(takes_fewer_cases() ? 20 : 400, [&](Random& random) -> std::string {
    const auto mother = mother_code_of(random_matrix(random));
    const System system(standard_code({.matrix = mother}),
                        {.rule = Rule::kMinSum, .iterations = 2, .early_stop = true});
    const Counts counts = simulate(system, 30, 9);
    return counts.block_errors == 0 && counts.iterations == counts.frames ? "" : fault_in(system);
  });
}

using MatrixBler = OnEachTarget;
RUN_ON_EACH_TARGET(MatrixBler);

TEST_P(MatrixBler, TheLargestLiftingEncodesAndDecodes) {
  Matrix matrix = export_code(standard_code({.k = 40, .n = 120, .lifting = 4}), false).matrix;
  matrix.lifting = 2048;
  int shift = 0;
  for (auto& row : matrix.rows) {
    for (Circulant& circulant : row) {
      circulant.shift =
          circulant.column < 10 ? (shift = (shift * 31 + 977) % 2048) : circulant.shift;
    }
  }
  const System system(standard_code({.matrix = mother_code_of(matrix)}),
                      {.schedule = Schedule::kLayered, .iterations = 8, .early_stop = true});
  const Counts counts = simulate(system, 6, 3);
  EXPECT_EQ(system.code().k(), 20480);
  EXPECT_EQ(counts.block_errors, 0U);
  EXPECT_LT(counts.mean_iterations(), 8);
}

TEST_P(MatrixBler, AnExportedCodeKeepsItsBler) {
  for (const bool lifted : {false, true}) {
    const System system(export_code(standard_code({.k = 64, .n = 128}), lifted).code, {});
    // Sionna 1.2.1's count.
    EXPECT_TRUE(bler_agrees(simulate(system, 3, affordable(system, 50'000, 0.4)), 3021, 67072));
  }
}

TEST_P(MatrixBler, AgreesWithTheReferenceCurves) {
  SKIP_WITHOUT_REFERENCE_DATA();
  // The other points take too long for every target; bench/matrix_curves.py runs them.
  int points = 0;
  std::string last;
  for (const CsvRow& row : read_reference_csv("reference/matrix_curves.csv")) {
    const std::string curve =
        row.at("file") + row.at("rule") + row.at("schedule") + row.at("iterations");
    if (std::exchange(last, curve) == curve) {
      continue;
    }
    const Code code =
        standard_code({.matrix = read_matrix(reference_folder() / "matrices" / row.at("file"))});
    const bool spa = row.at("rule") == "spa";
    const System system(code, {.rule = spa ? Rule::kSpa : Rule::kNormalizedMinSum,
                               .schedule = row.at("schedule") == "layered" ? Schedule::kLayered
                                                                           : Schedule::kFlooding,
                               .iterations = std::stoi(row.at("iterations")),
                               .early_stop = row.at("early_stop") == "on",
                               .scale = spa ? 1 : std::stod(row.at("scale"))});
    const double snr_db = std::stod(row.at("ebn0_db")) + Link().snr_over_ebn0_db(code.rate());
    EXPECT_TRUE(bler_agrees(simulate(system, snr_db, affordable(system, 256, 0.1)),
                            std::stod(row.at("block_errors")), std::stod(row.at("frames"))))
        << curve;
    ++points;
  }
  EXPECT_GT(points, 10);
}

}  // namespace
}  // namespace spat::test
