// Thrust gathers the caller's LLRs from the order of sending into the decoder's cells.

#include <thrust/system_error.h>
#include <thrust/tabulate.h>

#include <cmath>

#include "kernels/common/saturation.hpp"
#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/thrust_platform.cuh"

namespace spat::cuda {
namespace {

struct SumOfCopies {
  SPAT_PORTABLE float operator()(std::ptrdiff_t index) const {
    const std::uint32_t cells = gather.starts.size - 1;
    const std::uint32_t cell = static_cast<std::uint32_t>(index) % cells;
    const float* const frame =
        gather.received + static_cast<std::uint32_t>(index) / cells * gather.bits.size;
    float sum = 0;
    for (auto copy = gather.starts.items[cell]; copy < gather.starts.items[cell + 1]; ++copy) {
      sum += fminf(fmaxf(frame[gather.bits.items[copy]], -kLargestLlr), kLargestLlr);
    }
    return sum;
  }

  LlrGather gather;
};

}  // namespace

cudaError_t gather_llrs(cudaStream_t stream, const LlrGather& arguments) {
  try {
    thrust::tabulate(on_stream(stream), arguments.by_cell,
                     arguments.by_cell + arguments.frames * (arguments.starts.size - 1),
                     SumOfCopies{arguments});
    return cudaSuccess;
  } catch (const thrust::system_error& error) {
    return static_cast<cudaError_t>(error.code().value());
  }
}

}  // namespace spat::cuda
