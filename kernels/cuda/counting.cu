// From each frame's outcome to the few numbers that leave the device.

#include <thrust/device_ptr.h>
#include <thrust/tabulate.h>

#include "kernels/cuda/block.cuh"
#include "kernels/cuda/kernels.hpp"

namespace spat::cuda {
namespace {

constexpr int kCountThreads = 64;

struct AddCounts {
  SPAT_DEVICE SegmentCounts operator()(const SegmentCounts& one, const SegmentCounts& other) const {
    return {.block_errors = one.block_errors + other.block_errors,
            .bit_errors = one.bit_errors + other.bit_errors,
            .iterations = one.iterations + other.iterations};
  }
};

__global__ void __launch_bounds__(kCountThreads) count(const CountLaunch launch) {
  const Segment segment = fetch(launch.segments.items + blockIdx.x);
  SegmentCounts own{};
  for (std::uint32_t frame = threadIdx.x; frame < segment.frames; frame += kCountThreads) {
    const FrameOutcome outcome = launch.outcomes[segment.first_outcome + frame];
    own.block_errors += outcome.bit_errors != 0 ? 1 : 0;
    own.bit_errors += outcome.bit_errors;
    own.iterations += outcome.iterations;
  }
  const SegmentCounts total = block_reduce<kCountThreads>(own, AddCounts());
  if (threadIdx.x == 0) {
    launch.counts[blockIdx.x] = total;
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
