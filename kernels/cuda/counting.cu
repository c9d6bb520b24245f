// From each frame's outcome to the few numbers that leave the device.

#include "kernels/cuda/basics.cuh"
#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/platform.cuh"

namespace spat::cuda {
namespace {

constexpr std::uint32_t kCountThreads = 64;

__global__ void __launch_bounds__(kCountThreads) count(const CountLaunch launch) {
  const Segment segment = fetch(launch.segments.items + blockIdx.x);
  Tally own{};
  for (std::uint32_t frame = threadIdx.x; frame < segment.frames; frame += kCountThreads) {
    const FrameOutcome outcome = launch.outcomes[segment.first_outcome + frame];
    if (segment.iteration == 0) {
      own.add(outcome);
    } else {
      own.add_after(segment.iteration, outcome,
                    launch.tracks + (segment.first_track + frame * segment.track_length));
    }
  }
  auto* const sums = reinterpret_cast<Tally*>(shared_memory());
  sums[threadIdx.x] = own;
  for (std::uint32_t half = kCountThreads / 2; half > 0; half /= 2) {
    __syncthreads();
    if (threadIdx.x < half) {
      sums[threadIdx.x] = sums[threadIdx.x] + sums[threadIdx.x + half];
    }
  }
  if (threadIdx.x == 0) {
    launch.tallies[blockIdx.x] = sums[0];
  }
}

__global__ void __launch_bounds__(kCountThreads) gather_failures(const FailureLaunch launch) {
  const std::uint32_t frame = blockIdx.x * kCountThreads + threadIdx.x;
  if (frame < launch.outcomes.size && launch.outcomes.items[frame].bit_errors != 0) {
    atomicOr(launch.words + frame / 32, 1U << (frame % 32));
  }
}

}  // namespace

cudaError_t launch_count(cudaStream_t stream, const CountLaunch& arguments) {
  return launch(count, arguments.segments.size, kCountThreads, kCountThreads * sizeof(Tally),
                stream, arguments);
}

cudaError_t launch_failures(cudaStream_t stream, const FailureLaunch& arguments) {
  return launch(gather_failures, (arguments.outcomes.size + kCountThreads - 1) / kCountThreads,
                kCountThreads, 0, stream, arguments);
}

}  // namespace spat::cuda
