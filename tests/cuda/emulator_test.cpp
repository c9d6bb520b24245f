// The emulator must see the faults that it is there to catch.

#include <gmock/gmock.h>

#include <vector>

#include "kernels/cuda/platform.cuh"

namespace spat::test {
namespace {

using emulator::run_grid;

TEST(Emulator, AVoteReachesTheWholeBlock) {
  std::vector<int> anyone(96);
  run_grid(2, 96, 0, [&] {
    anyone[threadIdx.x] = __syncthreads_or(threadIdx.x == 70 ? 1 : 0) - __syncthreads_or(0);
  });
  EXPECT_THAT(anyone, testing::Each(1));
}

TEST(EmulatorDeathTest, ABarrierThatSomeThreadsSkipIsFatal) {
  const auto kernel = [] {
    if (threadIdx.x < 5) {
      __syncthreads();
    }
  };
  EXPECT_DEATH(run_grid(1, 32, 0, kernel), "do not meet");
}

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)

void pass_to_neighbour(bool with_barrier, unsigned distance) {
  run_grid(1, 32, 32, [&] {
    volatile unsigned char* shared = cuda::shared_memory();
    shared[threadIdx.x] = 1;
    if (with_barrier) {
      __syncthreads();
    }
    [[maybe_unused]] const unsigned char seen = shared[threadIdx.x % 2 + distance];
  });
  std::exit(0);
}

TEST(EmulatorDeathTest, TheSanitizerSeesItsKindOfFault) {
  EXPECT_EXIT(pass_to_neighbour(true, 30), testing::ExitedWithCode(0), "");
#ifdef __SANITIZE_ADDRESS__
  EXPECT_DEATH(pass_to_neighbour(true, 31), "heap-buffer-overflow");
#else
  EXPECT_DEATH(pass_to_neighbour(false, 30), "data race");
#endif
}

#endif

}  // namespace
}  // namespace spat::test
