// The fused kernel, once for each arithmetic, schedule and memory path.

#include "kernels/cuda/channel.cuh"
#include "kernels/cuda/decoder.cuh"
#include "kernels/cuda/fixed_point.cuh"
#include "kernels/cuda/floating_point.cuh"
#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/log_sum_product.cuh"
#include "kernels/cuda/min_sum.cuh"
#include "kernels/cuda/source.cuh"
#include "kernels/cuda/sum_product.cuh"
#include "kernels/cuda/symbols.cuh"

namespace spat::cuda {
namespace {

SPAT_DEVICE const Piece& piece_of(Table<Piece> pieces, std::uint32_t item) {
  std::uint32_t first = 0;
  for (std::uint32_t end = pieces.size; end - first > 1;) {
    const std::uint32_t middle = (first + end) / 2;
    if (fetch(&pieces.items[middle].first_item) <= item) {
      first = middle;
    } else {
      end = middle;
    }
  }
  return pieces.items[first];
}

// Two blocks a multiprocessor hold a kernel to 80 registers, which only narrow checks fit.
template <class Rule, bool kLayered, class State, int kMostDegree>
__global__ void __launch_bounds__(kMostThreads, kMostDegree == kNarrowDegree ? 2 : 1)
    chain(const ChainLaunch launch) {
  for (std::uint32_t item = blockIdx.x; item < launch.items; item += gridDim.x) {
    const Block<Rule, State> block(launch, piece_of(launch.pieces, item), item);
    if (block.wanted_frames() != nullptr &&
        __syncthreads_or(static_cast<int>(block.frames())) == 0) {
      continue;
    }
    if (block.piece.llrs == nullptr) {
      if constexpr (Block<Rule, State>::kInLogDomain) {
        forget_outcome(block);
      }
      draw_information(block);
      encode(block);
      if (block.graph.receivers.size == 0) {
        receive_bpsk(block);
      } else {
        receive_symbols(block);
      }
    } else {
      receive_llrs(block);
    }
    start_decoder<kLayered>(block);
    decode<kLayered, kMostDegree>(block);
    __syncthreads();
  }
}

using Kernel = void (*)(ChainLaunch);

template <class Rule, bool kLayered>
Kernel kernel_on(Path path) {
  if (path == Path::kScattered) {
    return chain<Rule, kLayered, ScatteredState, 0>;
  }
  if (path == Path::kGlobal) {
    return chain<Rule, kLayered, GlobalState, kWideDegree>;
  }
  constexpr int kWidest = Rule::kUnrolls ? kWideDegree : kNarrowDegree;
  return path == Path::kSharedWide ? chain<Rule, kLayered, SharedState, kWidest>
                                   : chain<Rule, kLayered, SharedState, kNarrowDegree>;
}

template <class Rule>
Kernel kernel_with(KernelChoice choice) {
  return choice.layered ? kernel_on<Rule, true>(choice.path) : kernel_on<Rule, false>(choice.path);
}

Kernel kernel_for(KernelChoice choice) {
  switch (choice.arithmetic) {
    case Arithmetic::kLogSumProduct:
      return kernel_with<LogSumProduct>(choice);
    case Arithmetic::kMinSum:
      return kernel_with<MinSum<FloatingPoint<OneFloat>>>(choice);
    case Arithmetic::kMinSumHalf:
      return kernel_with<MinSum<FloatingPoint<TwoHalves>>>(choice);
    case Arithmetic::kFixed:
      return kernel_with<MinSum<FixedPoint<OneFloat>>>(choice);
    case Arithmetic::kFixedHalf:
      return kernel_with<MinSum<FixedPoint<TwoHalves>>>(choice);
    default:
      return kernel_with<SumProduct>(choice);
  }
}

}  // namespace

const void* chain_kernel_address(KernelChoice choice) {
  return reinterpret_cast<const void*>(kernel_for(choice));
}

cudaError_t launch_chain(KernelChoice choice, Grid grid, cudaStream_t stream,
                         const ChainLaunch& arguments) {
  return launch(kernel_for(choice), grid.blocks, grid.threads, grid.shared_bytes, stream,
                arguments);
}

}  // namespace spat::cuda
