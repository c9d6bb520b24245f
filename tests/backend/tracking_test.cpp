#include <fmt/format.h>

#include <numbers>

#include "spat/interval.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using Track = OnEachTarget;
RUN_ON_EACH_TARGET(Track);

std::vector<Counts> totals_by_iteration(const Answer& answer) {
  std::vector<Counts> totals(answer.by_iteration.size() / answer.chunks.size());
  for (std::size_t index = 0; index < answer.by_iteration.size(); ++index) {
    totals[index % totals.size()] += answer.by_iteration[index];
  }
  return totals;
}

TEST_P(Track, EachIterationGivesTheCountsOfADecoderThatEndsThere) {
  int cases_with_errors = 0;
  for_random_cases(24, [&](Random& random) -> std::string {
    const Code code = random_code(random);
    const bool fixed = random_int(random, 0, 2) == 0;
    Decoder decoder = (fixed ? random_fixed_decoder : random_decoder)(random, code);
    decoder.iterations = 4;
    if (!fixed && traits_of(decoder.rule).has_narrow_precisions &&
        backend->offers(Precision::kF16) && random_int(random, 0, 1) == 0) {
      decoder.precision = Precision::kF16;
    }
    SimulatedFrames input{.snr_db = static_cast<double>(random_int(random, -2, 6)),
                          .noise = {.seed = random()},
                          .count = static_cast<std::uint64_t>(random_int(random, 1, 40)),
                          .tracking = Tracking::kErrors};
    std::vector jobs{Job{.system = System(code, decoder), .input = input}};
    input.tracking = Tracking::kNone;
    for (decoder.iterations = 1; decoder.iterations <= 4; ++decoder.iterations) {
      jobs.push_back({.system = System(code, decoder), .input = input});
    }
    const std::vector<Answer> answers = backend->run(jobs, nullptr);
    const std::vector<Counts> tracked = totals_by_iteration(answers.front());
    cases_with_errors += tracked.front().bit_errors != tracked.back().bit_errors ? 1 : 0;
    for (std::size_t iteration = 1; iteration <= 4; ++iteration) {
      if (tracked.at(iteration - 1) != answers[iteration].total()) {
        return fmt::format("{}: iteration {}", describe(decoder), iteration);
      }
    }
    return tracked.back() == answers.front().total() ? "" : "the end differs";
  });
  EXPECT_GT(cases_with_errors, 5);
}

TEST_P(Track, EachChunkHasItsOwnCountsInAnyBatch) {
  const System system(standard_code({.k = 8, .n = 24}), {.iterations = 2, .early_stop = true});
  const std::uint64_t chunk = system.chunk_frames();
  const auto job = [&](std::uint64_t first, std::uint64_t count) {
    return Job{.system = system,
               .input = SimulatedFrames{
                   .first = first, .count = count, .tracking = Tracking::kErrorsAndBce}};
  };
  const auto parts = backend->run(std::vector{job(0, chunk), job(chunk, 70)}, nullptr);
  const std::vector<Counts> whole = backend->run_one(job(0, chunk + 70)).by_iteration;
  ASSERT_EQ(whole.size(), 4U);
  EXPECT_EQ(std::vector(whole.begin(), whole.begin() + 2), parts[0].by_iteration);
  EXPECT_EQ(std::vector(whole.begin() + 2, whole.end()), parts[1].by_iteration);
}

TEST_P(Track, BceAgreesWithTheOraclesOnItsOwnNoise) {
  constexpr int kFrames = 1000;
  const Code code = standard_code({.k = 10, .n = 30});
  const Layers layers = pruned_layers(DecodingGraph(code));
  // The oracle is in floating point, which i8 follows closely enough.
  for (const Decoder& decoder :
       {Decoder{.iterations = 2},
        {.rule = Rule::kMinSum, .iterations = 2},
        {.rule = Rule::kMinSum, .iterations = 2, .precision = Precision::kI8}}) {
    Counts expected{.frames = kFrames};
    for_random_cases(kFrames, [&](Random& random) {
      const auto bits = random_bits(random, code.k());
      const auto llrs =
          oracle_decode(code, layers, decoder, noisy_llrs(random, code, bits, 1)).posteriors;
      double bce = 0;
      for (int bit = 0; bit < code.k(); ++bit) {
        const double one = 1 / (1 + std::exp(llrs[bit]));
        bce -= std::log(bits[bit] != 0 ? one : 1 - one) / code.k();
      }
      expected.bce_sum += bce;
      expected.bce_squares += bce * bce;
      return std::string();
    });
    const SimulatedFrames input{.snr_db = 1, .count = kFrames, .tracking = Tracking::kErrorsAndBce};
    const Estimate found = bce_of(
        totals_by_iteration(backend->run_one({.system = System(code, decoder), .input = input}))
            .back());
    const Estimate right = bce_of(expected);
    EXPECT_NEAR(found.value, right.value, 5 * std::hypot(found.sigma, right.sigma));
    EXPECT_NEAR(found.sigma / right.sigma, 1, 0.35);
  }
}

TEST_P(Track, BceIsExactForUnknownAndForSureBits) {
  const auto bce = [&](const Code& code, double snr_db) {
    const SimulatedFrames input{.snr_db = snr_db, .count = 3, .tracking = Tracking::kErrorsAndBce};
    const Job job{.system = System(code, {.iterations = 1}), .input = input};
    return bce_of(backend->run_one(job).by_iteration.at(0)).value;
  };
  // Of 64 information bits, this sends 40, and no parity bit.
  EXPECT_NEAR(bce(standard_code({.k = 64, .n = 40}), 40), std::numbers::ln2 * 24 / 64, 1e-6);
  EXPECT_NEAR(bce(first_bits_code({.k = 64, .n = 128}), 40), 0, 1e-10);
}

}  // namespace
}  // namespace spat::test
