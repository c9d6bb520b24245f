// CUB turns each frame's outcome into the few numbers that leave the device.

#include <thrust/iterator/counting_iterator.h>

#include <cub/block/block_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "kernels/cuda/basics.cuh"
#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/platform.cuh"

namespace spat::cuda {
namespace {

constexpr std::uint32_t kCountThreads = 64;
using TallyReduce = cub::BlockReduce<Tally, kCountThreads>;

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
  auto& storage = *reinterpret_cast<TallyReduce::TempStorage*>(shared_memory());
  const Tally sum = TallyReduce(storage).Sum(own);
  if (threadIdx.x == 0) {
    launch.tallies[blockIdx.x] = sum;
  }
}

struct IsBlockError {
  SPAT_DEVICE bool operator()(std::uint32_t frame) const { return outcomes[frame].bit_errors != 0; }

  const FrameOutcome* outcomes;
};

}  // namespace

cudaError_t launch_count(cudaStream_t stream, const CountLaunch& arguments) {
  return launch(count, arguments.segments.size, kCountThreads, sizeof(TallyReduce::TempStorage),
                stream, arguments);
}

cudaError_t select_failures(cudaStream_t stream, const FailureSelection& arguments, void* scratch,
                            std::size_t& scratch_bytes) {
  return cub::DeviceSelect::If(scratch, scratch_bytes, thrust::counting_iterator<std::uint32_t>(0),
                               arguments.failures, arguments.count,
                               static_cast<int>(arguments.outcomes.size),
                               IsBlockError{arguments.outcomes.items}, stream);
}

}  // namespace spat::cuda
