// The host's side of the CUDA back end, on machines that only the emulator can stage.

#include "spat/choose_backend.hpp"
#include "spat/cuda.hpp"
#include "spat/matrix.hpp"
#include "tests/cuda/emulator/machine.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

using emulator::machine;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Dispatch : public testing::Test, public Monitor {
 protected:
  Dispatch() { machine() = {}; }
  ~Dispatch() override { machine() = {}; }

  void note(std::string_view message) override { notes += message; }
  void warn(std::string_view message) override { warnings += message; }

  std::unique_ptr<Backend> choose(BackendKind kind, const std::vector<int>& devices = {}) {
    return choose_backend({.kind = kind, .cpu = {.threads = 1}, .devices = devices}, *this);
  }
  static std::unique_ptr<Backend> first_gpu() { return make_target("gpu0"); }
  static Job job_of(const CodeSize& size, const Decoder& decoder, std::uint64_t frames,
                    double snr_db = 2) {
    return {.system = System(standard_code(size), decoder),
            .input = SimulatedFrames{.snr_db = snr_db, .count = frames, .list_failures = true}};
  }

  std::string notes;
  std::string warnings;
};

TEST_F(Dispatch, TwoDevicesShareTheWorkAndGiveTheCountsOfOne) {
  const std::vector jobs{
      job_of({.k = 64, .n = 128}, {.iterations = 3, .early_stop = true}, 1500),
      job_of({.k = 20, .n = 60},
             {.rule = Rule::kMinSum, .iterations = 2, .precision = Precision::kF16}, 1001)};
  const auto alone = first_gpu()->run(jobs, nullptr);
  machine().launches.clear();
  const auto shared = make_cuda_backend(find_gpus(), GpuKernels::kGeneral)->run(jobs, nullptr);
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    EXPECT_EQ(shared[job].chunks, alone[job].chunks);
    EXPECT_EQ(shared[job].failed_frames, alone[job].failed_frames);
  }
  for (const int device : {0, 1}) {
    EXPECT_GT(std::ranges::count(machine().launches, device, &emulator::Launch::device), 0);
  }
}

TEST_F(Dispatch, RivalsWithOtherGraphsAndSnrsShareOneLaunch) {
  const std::vector jobs{job_of({.k = 64, .n = 128}, {}, 20),
                         job_of({.k = 64, .n = 200}, {}, 20, -1),
                         job_of({.k = 30, .n = 60}, {.iterations = 3}, 20, 5)};
  first_gpu()->run(jobs, nullptr);
  // The chain, the deferred frames, the count and the list of failures.
  EXPECT_EQ(machine().launches.size(), 4U);
}

TEST_F(Dispatch, ThePathFollowsTheDevicesSharedMemory) {
  const auto shared_bytes_a_thread = [&](const char* gpu, const CodeSize& size) {
    machine().launches.clear();
    make_target(gpu)->run_one(job_of(size, {.iterations = 1}, 1));
    return machine().launches.front().shared_bytes / machine().launches.front().threads;
  };
  // On the global path, a thread keeps a byte for each column and no more.
  EXPECT_GT(shared_bytes_a_thread("gpu0", {.k = 2048, .n = 4096}), 400U);
  EXPECT_LE(shared_bytes_a_thread("gpu1", {.k = 2048, .n = 4096}), 22U);
  EXPECT_LE(shared_bytes_a_thread("gpu0", {.k = 8448, .n = 25344}), 68U);
}

TEST_F(Dispatch, LaunchesFitTheFreeMemoryAndOverlap) {
  const Job job = job_of({.k = 8, .n = 24}, {.iterations = 1}, 12'000);
  const Answer roomy = first_gpu()->run_one(job);
  machine() = {.free_bytes = std::size_t{256} << 10U};
  const Answer tight = first_gpu()->run_one(job);
  EXPECT_EQ(tight.chunks, roomy.chunks);
  EXPECT_EQ(tight.failed_frames, roomy.failed_frames);
  EXPECT_GT(machine().launches.size(), 10U);
  EXPECT_EQ(machine().most_busy_streams, 2);

  const std::vector<float> llrs(std::size_t{24} * 2000, 1);
  EXPECT_THAT(
      first_gpu()->run_one({.system = job.system, .input = ReceivedFrames{llrs}}).posteriors,
      testing::Each(testing::Gt(0)));
  EXPECT_LT(machine().largest_copy, machine().free_bytes / 8);
  EXPECT_THAT([] { first_gpu()->run_one(job_of({.k = 8448, .n = 25344}, {}, 1)); },
              ThrowsMessage<DeviceError>(HasSubstr("too little free memory")));
}

TEST_F(Dispatch, EveryFailedCallIsReportedAndTheBackEndRecovers) {
  const Job job = job_of({.k = 8, .n = 24}, {.iterations = 1}, 64);
  const auto open = [] { return make_cuda_backend(std::vector<Gpu>(1), GpuKernels::kGeneral); };
  auto backend = open();
  const Answer right = backend->run_one(job);
  const int calls = machine().calls;
  for (int failing = 1; failing <= calls; ++failing) {
    backend.reset();
    machine() = {.failing_call = failing};
    EXPECT_THAT([&] { (backend = open())->run_one(job); },
                ThrowsMessage<DeviceError>(HasSubstr("a staged fault")))
        << failing;
    if (backend) {
      EXPECT_EQ(backend->run_one(job).chunks, right.chunks) << failing;
    }
  }
}

TEST_F(Dispatch, AutoTakesTheGpusThatPassTheCheck) {
  EXPECT_THAT(choose(BackendKind::kAuto)->description(), HasSubstr("sm_90 + Cramped"));
  EXPECT_EQ(warnings, "");
  machine().broken_device = 0;
  EXPECT_EQ(choose(BackendKind::kAuto)->description(), "Cramped emulated GPU, sm_90");
  EXPECT_THAT(warnings, HasSubstr("GPU 0"));
  machine().devices.pop_back();
  EXPECT_EQ(choose(BackendKind::kAuto)->name(), "cpu");
  EXPECT_THAT([&] { choose(BackendKind::kCuda); }, ThrowsMessage<DeviceError>(HasSubstr("CPU")));
}

TEST_F(Dispatch, AGpuThatCannotBeReadOrIsFullLeavesTheOthersInUse) {
  for (const emulator::Machine& staged :
       {emulator::Machine{.lost_device = 0}, {.full_device = 0}}) {
    machine() = staged;
    warnings = "";
    EXPECT_EQ(choose(BackendKind::kAuto)->description(), "Cramped emulated GPU, sm_90");
    EXPECT_THAT(warnings, HasSubstr("not using GPU 0"));
  }
}

TEST_F(Dispatch, AFrameThatWouldOutlastTheWatchdogGoesToTheCpu) {
  machine().has_watchdog = true;
  const auto matrix =
      export_code(standard_code({.k = 4000, .n = 12000}), /*lifted=*/true).code.shared_mother();
  Decoder decoder{.rule = Rule::kMinSum,
                  .schedule = Schedule::kLayered,
                  .iterations = 1000,
                  .early_stop = true};
  const std::vector jobs{job_of({.matrix = matrix}, decoder, 2, 5),
                         job_of({.k = 64, .n = 128}, decoder, 2, 9)};
  const auto backend = first_gpu();
  const auto answers = backend->run(jobs, nullptr);
  EXPECT_EQ(answers.front().chunks, make_cpu_backend()->run_one(jobs.front()).chunks);
  EXPECT_THAT(backend->take_warnings(), testing::ElementsAre(HasSubstr("drives a display")));
  // The short code's chain, count and list of failures.
  EXPECT_EQ(machine().launches.size(), 3U);
  decoder.precision = Precision::kF16;
  EXPECT_THAT([&] { backend->run_one(job_of({.matrix = matrix}, decoder, 2, 5)); },
              ThrowsMessage<DeviceError>(HasSubstr("fewer iterations")));
}

TEST_F(Dispatch, WithoutAUsableGpuAutoSaysWhyAndCudaFails) {
  const auto expect = [&](const emulator::Machine& staged, const char* cause) {
    machine() = staged;
    notes = warnings = "";
    EXPECT_EQ(choose(BackendKind::kAuto)->name(), "cpu");
    EXPECT_THAT(notes + warnings, HasSubstr(cause));
    EXPECT_THAT([&] { choose(BackendKind::kCuda); }, ThrowsMessage<DeviceError>(HasSubstr(cause)));
  };
  expect({.driver_version = 0}, "no NVIDIA driver");
  expect({.driver_version = 11040}, "CUDA 11.4");
  expect({.devices = {}}, "sees no GPU");
  expect({.has_kernel_image = false}, "SPAT_CUDA_ARCHITECTURES=90");
  cudaDeviceProp volta = emulator::roomy_device();
  volta.major = 7;
  expect({.devices = {volta}, .has_kernel_image = false},
         CUDART_VERSION >= 13000 ? "install CUDA 12" : "SPAT_CUDA_ARCHITECTURES=70");
}

TEST_F(Dispatch, AWaitForTheDriversCompilerIsAnnounced) {
  machine().devices.back().major = 99;
  EXPECT_EQ(choose(BackendKind::kAuto, {1})->name(), "cuda");
  EXPECT_THAT(notes, HasSubstr("no machine code for GPU 1"));
}

TEST_F(Dispatch, TheRanksOfANodeDealOutItsGpus) {
  EXPECT_EQ(choose_backend({.share = {.index = 1, .ranks = 2}}, *this)->description(),
            "Cramped emulated GPU, sm_90");
}

TEST_F(Dispatch, NamedDevicesAreTakenOrRefused) {
  EXPECT_EQ(choose(BackendKind::kAuto, {1})->description(), "Cramped emulated GPU, sm_90");
  EXPECT_THAT([&] { choose(BackendKind::kCuda, {0, 2}); }, refuses("no GPU 2", "0 to 1"));
  machine().broken_device = 1;
  EXPECT_THROW(choose(BackendKind::kAuto, {1}), DeviceError);
}

}  // namespace
}  // namespace spat::test
