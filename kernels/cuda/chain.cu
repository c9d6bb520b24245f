// The general kernel, once for each arithmetic, schedule and memory path.

#include "kernels/cuda/channel.cuh"
#include "kernels/cuda/decoder.cuh"
#include "kernels/cuda/fixed_point.cuh"
#include "kernels/cuda/floating_point.cuh"
#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/log_sum_product.cuh"
#include "kernels/cuda/min_sum.cuh"
#include "kernels/cuda/platform.cuh"
#include "kernels/cuda/source.cuh"
#include "kernels/cuda/sum_product.cuh"

namespace spat::cuda {
namespace {

/// Whether it has a frame to decode.
template <class Block>
SPAT_DEVICE bool is_wanted(const ChainLaunch& launch, std::uint32_t item) {
  const Piece& piece = piece_of(launch.pieces, item);
  const std::uint32_t* const wanted = Block::wanted_frames(piece);
  if (wanted == nullptr) {
    return true;
  }
  const std::uint32_t count = piece.graph.codewords * Block::Lanes::kFrames;
  const std::uint32_t first = (item - piece.first_item) * count;
  unsigned found = 0;
#pragma unroll 1
  for (std::uint32_t word = first / 32; 32 * word < umin(first + count, piece.frames); ++word) {
    const std::uint32_t skipped = first - umin(first, 32 * word);
    const std::uint32_t end = umin(first + count - 32 * word, 32);
    found |= fetch(wanted + word) << (32 - end) >> (32 - end + skipped);
  }
  return found != 0;
}

template <bool kLayered, int kMostDegree, class Block>
SPAT_DEVICE void run_item(const Block& block) {
  if (block.piece.llrs == nullptr) {
    if constexpr (Block::kInLogDomain) {
      forget_outcome(block);
    }
    draw_information(block);
    encode(block);
    if (block.graph.receivers.positions.size == 0) {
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

// Two blocks a multiprocessor hold a kernel to 80 registers, which only narrow checks fit.
template <class Rule, bool kLayered, class State, int kMostDegree>
__global__ void __launch_bounds__(kMostThreads, kMostDegree == kNarrowDegree ? 2 : 1)
    chain(const ChainLaunch launch) {
  using OwnBlock = Block<Rule, State>;
  const std::uint32_t turn = launch.items_per_turn;
  for (std::uint32_t item = blockIdx.x * turn; item < launch.items;) {
    // Its first threads look at the rest of the turn's items, one each.
    const std::uint32_t left = turn - item % turn;
    const bool wanted = threadIdx.x < umin(left, launch.items - item) &&
                        is_wanted<OwnBlock>(launch, item + threadIdx.x);
    const bool any = __syncthreads_or(wanted ? 1 : 0) != 0;
    if (any && __syncthreads_or(wanted && threadIdx.x == 0 ? 1 : 0) != 0) {
      run_item<kLayered, kMostDegree>(OwnBlock(launch, piece_of(launch.pieces, item), item));
    }
    item += any && left > 1 ? 1 : left + (gridDim.x - 1) * turn;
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
