#include <limits>

#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

Job job_of(const CodeSize& size, const Decoder& decoder, std::uint64_t first, std::uint64_t count) {
  return {.system = System(standard_code(size), decoder),
          .input = SimulatedFrames{.snr_db = 2,
                                   .noise = {.seed = 3},
                                   .first = first,
                                   .count = count,
                                   .list_failures = true}};
}

using Batch = OnEachTarget;
RUN_ON_EACH_TARGET(Batch);

TEST_P(Batch, EachJobGetsTheAnswerThatItGetsAlone) {
  const std::vector<float> llrs{1, -2, 3, 0.5F, -1, 4, 2, -3, 1, 2, 2, 1, -1, 3, -2, 1, 1, -4};
  const std::vector jobs{
      job_of({.k = 64, .n = 128}, {.early_stop = true}, 0, 1101),
      job_of({.k = 500, .n = 1000}, {.rule = Rule::kMinSum, .schedule = Schedule::kLayered}, 640,
             33),
      Job{.system = System(standard_code({.k = 5, .n = 9}), {}), .input = ReceivedFrames{llrs}},
      job_of({.k = 5, .n = 9}, {}, 0, 1000),
      job_of({.k = 5, .n = 9}, {}, 0, 0),
      job_of({.k = 200, .n = 260}, {.iterations = 3}, 64, 45)};
  const std::vector<Answer> together = backend->run(jobs, nullptr);
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    const Answer alone = make_target(GetParam())->run_one(jobs[job]);
    EXPECT_EQ(together[job].chunks, alone.chunks);
    EXPECT_EQ(together[job].failed_frames, alone.failed_frames);
    EXPECT_EQ(together[job].posteriors, alone.posteriors);
    EXPECT_EQ(alone.total().frames + alone.iterations.size(), checked_frame_count(jobs[job]));
    EXPECT_EQ(alone.total().block_errors, alone.failed_frames.size());
  }
}

TEST_P(Batch, AFrameDoesNotDependOnWhereItsJobStarts) {
  constexpr std::uint64_t kBorder = std::uint64_t{1} << 32U;
  const auto failures = [&](std::uint64_t first, std::uint64_t count) {
    return backend->run_one(job_of({.k = 64, .n = 128}, {}, first, count)).failed_frames;
  };
  std::vector<std::uint64_t> parts = failures(kBorder - 192, 128);
  std::ranges::copy(failures(kBorder - 64, 500), std::back_inserter(parts));
  EXPECT_GT(parts.size(), 50U);
  EXPECT_EQ(parts, failures(kBorder - 192, 628));
}

TEST_P(Batch, StopsWhenAsked) {
  const StopFlag stop = true;
  const Job job = job_of({.k = 64, .n = 128}, {}, 0, 1000);
  EXPECT_THROW(backend->run({&job, 1}, &stop), Interrupted);
}

TEST_P(Batch, RefusesMalformedJobs) {
  const System system(standard_code({.k = 1, .n = 2}), {});
  const auto decoding = [&](const std::vector<float>& llrs) {
    return [&, llrs] { backend->run_one({.system = system, .input = ReceivedFrames{llrs}}); };
  };
  EXPECT_THAT(decoding({1, 2, 3}), refuses("2 for each frame"));
  EXPECT_THAT(decoding({1, std::numeric_limits<float>::quiet_NaN()}), refuses("NaN"));
  EXPECT_THAT([&] { backend->run_one(job_of({.k = 1, .n = 2}, {}, 5, 1)); },
              refuses("multiple of 64"));
}

}  // namespace
}  // namespace spat::test
