// When a fast kernel is compiled, kept and trusted.

#include <future>
#include <thread>

#include "spat/cuda.hpp"
#include "tests/cuda/emulator/machine.hpp"
#include "tests/cuda/kernel_cache.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

class FastDispatch : public WithKernelCache {
 protected:
  FastDispatch() { emulator::machine() = {.devices = {emulator::roomy_device()}}; }
  ~FastDispatch() override { emulator::machine() = {}; }

  static std::unique_ptr<Backend> with(GpuKernels kernels) {
    return make_cuda_backend(find_gpus(), kernels);
  }

  /// Returns whether a fast kernel ran the job. Its answer must be right in any case.
  bool runs_fast(Backend& backend) {
    const Answer expected = with(GpuKernels::kGeneral)->run_one(job);
    EXPECT_EQ(backend.run_one(job).chunks, expected.chunks);
    // The count comes last.
    return emulator::machine().launches.rbegin()[1].is_fast;
  }

  Job job{
      .system = System(standard_code({.k = 40, .n = 80}), {.rule = Rule::kMinSum, .iterations = 4}),
      .input = SimulatedFrames{.snr_db = 3, .count = 64}};
};

TEST_F(FastDispatch, ACachedKernelServesLaterRunsUnlessItsFileIsDamaged) {
  EXPECT_FALSE(runs_fast(*with(GpuKernels::kAuto)));
  EXPECT_TRUE(runs_fast(*with(GpuKernels::kFast)));
  EXPECT_TRUE(runs_fast(*with(GpuKernels::kAuto)));
  EXPECT_FALSE(runs_fast(*with(GpuKernels::kGeneral)));

  ASSERT_EQ(cached_kernels().size(), 1U);
  std::filesystem::resize_file(cached_kernels().front(), 1000);
  EXPECT_FALSE(runs_fast(*with(GpuKernels::kAuto)));
  EXPECT_TRUE(runs_fast(*with(GpuKernels::kFast)));
}

TEST_F(FastDispatch, ALongRunGoesOnWhileItsKernelIsCompiled) {
  std::promise<void> released;
  emulator::machine().before_compiling = [&](std::string& /*source*/) {
    released.get_future().wait();
  };
  // No cache can be written there.
  write("spat", "");
  const auto backend = with(GpuKernels::kAuto);
  // To the back end this looks like seconds of work, but it stops early.
  Job long_job = job;
  long_job.system.decoder.iterations = 1000;
  job.system.decoder.early_stop = long_job.system.decoder.early_stop = true;
  long_job.input = SimulatedFrames{.snr_db = 15, .count = 6000};
  EXPECT_EQ(backend->run_one(long_job).total().block_errors, 0U);
  EXPECT_FALSE(runs_fast(*backend));
  released.set_value();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!runs_fast(*backend)) {
    ASSERT_LT(std::chrono::steady_clock::now(), deadline);
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  EXPECT_THAT(backend->take_warnings(), testing::IsEmpty());
}

TEST_F(FastDispatch, AKernelWithOneWrongShiftIsNeverUsed) {
  emulator::machine().before_compiling = [](std::string& source) {
    char& shift = source.at(source.find("Edge{1, ") + 8);
    shift = shift == '0' ? '1' : '0';
  };
  const auto backend = with(GpuKernels::kFast);
  EXPECT_FALSE(runs_fast(*backend));
  EXPECT_FALSE(runs_fast(*backend));
  EXPECT_THAT(backend->take_warnings(),
              testing::ElementsAre(testing::HasSubstr("failed its check")));
}

TEST_F(FastDispatch, AFailedCompilerIsReportedOnce) {
  emulator::machine().before_compiling = [](std::string& /*source*/) {
    throw DeviceError("no NVRTC");
  };
  const auto backend = with(GpuKernels::kFast);
  EXPECT_FALSE(runs_fast(*backend));
  job.system.decoder.schedule = Schedule::kLayered;
  EXPECT_FALSE(runs_fast(*backend));
  EXPECT_THAT(backend->take_warnings(),
              testing::ElementsAre("GPU 0 uses the slower general kernels: no NVRTC"));
}

TEST_F(FastDispatch, RivalsShareOneLaunchAndLaterOnesTheKernel) {
  const auto rivals = [&](std::initializer_list<int> blocks) {
    std::vector<Job> jobs;
    for (const int block : blocks) {
      std::vector<int> sent = job.system.code().sent();
      sent.back() = block * job.system.code().mother().lifting;
      jobs.push_back(
          {.system = job.system.with_code(job.system.code().with_sent(sent)), .input = job.input});
    }
    return jobs;
  };
  const auto expect_one_fast_launch = [](Backend& backend, const std::vector<Job>& jobs) {
    backend.run(jobs, nullptr);
    emulator::machine().launches.clear();
    backend.run(jobs, nullptr);
    ASSERT_EQ(emulator::machine().launches.size(), 2U);
    EXPECT_TRUE(emulator::machine().launches.front().is_fast);
  };
  expect_one_fast_launch(*with(GpuKernels::kFast), rivals({25, 30, 41}));
  expect_one_fast_launch(*with(GpuKernels::kAuto), rivals({26, 31}));
  EXPECT_EQ(cached_kernels().size(), 1U);
}

TEST_F(FastDispatch, AKernelThatEndsAsTheBackEndDoesIsCached) {
  std::promise<void> started;
  emulator::machine().before_compiling = [&](std::string& /*source*/) { started.set_value(); };
  // To the back end this looks like seconds of work, but it stops early.
  job.system.decoder.iterations = 1000;
  job.system.decoder.early_stop = true;
  const auto backend = with(GpuKernels::kAuto);
  job.input = SimulatedFrames{.snr_db = 15, .count = 6000};
  with(GpuKernels::kAuto)->run_one(job);
  started.get_future().wait();
  job.input = SimulatedFrames{.snr_db = 15, .count = 64};
  EXPECT_TRUE(runs_fast(*backend));
}

}  // namespace
}  // namespace spat::test
