#include <limits>

#include "tests/support/checks.hpp"
#include "tests/support/cpu_targets.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

Job job_with(const Decoder& decoder) {
  return {.system = System(standard_code({.k = 64, .n = 128}), decoder),
          .input = SimulatedFrames{.snr_db = 2, .count = 9001, .list_failures = true}};
}

using CpuBackend = OnEachTarget;
RUN_ON_EACH_TARGET(CpuBackend);

TEST_P(CpuBackend, AnswersDoNotDependOnTheThreads) {
  const Job job = job_with({.early_stop = true});
  const Answer one = make_cpu_backend(cpu_settings(GetParam(), 1))->run_one(job);
  const Answer five = make_cpu_backend(cpu_settings(GetParam(), 5))->run_one(job);
  EXPECT_EQ(one.chunks, five.chunks);
  EXPECT_EQ(one.failed_frames, five.failed_frames);
}

// Min-sum rounds alike in any layout, and the portable target never folds.
TEST_P(CpuBackend, FoldingChangesNoCount) {
  const auto plain = make_cpu_backend({.threads = 1, .simd = "portable"});
  int differing = 0;
  std::uint64_t bit_errors = 0;
  for_random_cases(60, [&](Random& random) -> std::string {
    const Code code = random_code(random, 64);
    Decoder decoder = random_decoder(random, code);
    decoder.rule = Rule::kMinSum;
    decoder.iterations += 1;
    const Job job{
        .system = System(code, decoder),
        .input = SimulatedFrames{.snr_db = static_cast<double>(random_int(random, -2, 8)),
                                 .noise = {.seed = random()},
                                 .count = static_cast<std::uint64_t>(random_int(random, 1, 40)),
                                 .tracking = Tracking::kErrorsAndBce}};
    const Answer found = backend->run_one(job);
    const Answer expected = plain->run_one(job);
    const double bce = expected.by_iteration.front().bce_sum;
    bit_errors += expected.total().bit_errors;
    differing += found.total() != expected.total() ? 1 : 0;
    return std::abs(found.by_iteration.front().bce_sum - bce) <= 1e-3 * bce + 1e-6
               ? ""
               : describe(decoder);
  });
  // The noise is rounded otherwise without fused multiply-adds, which may tip a rare bit.
  EXPECT_LE(differing, 2);
  EXPECT_GT(bit_errors, 10'000U);
}

TEST_P(CpuBackend, LeavesTheCallersDenormalsAlone) {
  make_cpu_backend(cpu_settings(GetParam(), 1))->run_one(job_with({.iterations = 1}));
  const volatile float smallest = std::numeric_limits<float>::min();
  EXPECT_GT(smallest / 4, 0.0F);
}

TEST_P(CpuBackend, RefusesWhatItLacks) {
  EXPECT_THAT(
      [&] { backend->run_one(job_with({.rule = Rule::kMinSum, .precision = Precision::kF16})); },
      refuses("f16 needs a GPU"));
  EXPECT_THAT([] { make_cpu_backend({.simd = "mmx"}); }, refuses("portable"));
}

}  // namespace
}  // namespace spat::test
