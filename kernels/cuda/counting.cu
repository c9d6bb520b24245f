// From each frame's outcome to the few numbers that leave the device.

#include <thrust/device_ptr.h>
#include <thrust/tabulate.h>

#include "kernels/cuda/block.cuh"
#include "kernels/cuda/kernels.hpp"

namespace spat::cuda {
namespace {

constexpr int kCountThreads = 64;

struct AddTallies {
  SPAT_DEVICE Tally operator()(const Tally& one, const Tally& other) const { return one + other; }
};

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
  const Tally total = block_reduce<kCountThreads>(own, AddTallies());
  if (threadIdx.x == 0) {
    launch.tallies[blockIdx.x] = total;
  }
}

struct FailureWord {
  Table<FrameOutcome> outcomes;

  __host__ __device__ std::uint32_t operator()(std::ptrdiff_t number) const {
    const auto first = static_cast<std::uint32_t>(32 * number);
    std::uint32_t word = 0;
    for (std::uint32_t bit = 0; bit < 32 && first + bit < outcomes.size; ++bit) {
      word |= (outcomes.items[first + bit].bit_errors != 0 ? 1U : 0U) << bit;
    }
    return word;
  }
};

}  // namespace

cudaError_t launch_count(cudaStream_t stream, const CountLaunch& arguments) {
  return launch(count, arguments.segments.size, kCountThreads, 0, stream, arguments);
}

void gather_failures(cudaStream_t stream, Table<FrameOutcome> outcomes, std::uint32_t* words) {
  const thrust::device_ptr<std::uint32_t> first(words);
  thrust::tabulate(on_stream(stream), first, first + (outcomes.size + 31) / 32,
                   FailureWord{outcomes});
}

}  // namespace spat::cuda
