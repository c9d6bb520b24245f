#include <limits>

#include "tests/support/checks.hpp"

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
  const Answer one = make_cpu_backend({.threads = 1, .simd = GetParam()})->run_one(job);
  const Answer five = make_cpu_backend({.threads = 5, .simd = GetParam()})->run_one(job);
  EXPECT_EQ(one.chunks, five.chunks);
  EXPECT_EQ(one.failed_frames, five.failed_frames);
}

TEST_P(CpuBackend, LeavesTheCallersDenormalsAlone) {
  make_cpu_backend({.threads = 1, .simd = GetParam()})->run_one(job_with({.iterations = 1}));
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
