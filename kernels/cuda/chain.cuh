#pragma once

#include "kernels/common/check_rule.hpp"
#include "kernels/cuda/channel.cuh"
#include "kernels/cuda/decoder.cuh"
#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/platform.cuh"
#include "kernels/cuda/source.cuh"

/// The general kernel, for any rule, schedule and memory path.
namespace spat::cuda {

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
  const std::uint32_t group = launch.items_per_group;
  for (std::uint32_t item = blockIdx.x * group; item < launch.items;) {
    // Its first threads look at the rest of the group's items, one each.
    const std::uint32_t left = group - item % group;
    const bool wanted = threadIdx.x < umin(left, launch.items - item) &&
                        is_wanted<OwnBlock>(launch, item + threadIdx.x);
    const bool any = __syncthreads_or(wanted ? 1 : 0) != 0;
    if (any && __syncthreads_or(wanted && threadIdx.x == 0 ? 1 : 0) != 0) {
      run_item<kLayered, kMostDegree>(OwnBlock(launch, piece_of(launch.pieces, item), item));
    }
    item += any && left > 1 ? 1 : left + (gridDim.x - 1) * group;
  }
}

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

template <CheckRule Rule>
Kernel kernel_with(KernelChoice choice) {
  return choice.layered ? kernel_on<Rule, true>(choice.path) : kernel_on<Rule, false>(choice.path);
}

}  // namespace spat::cuda
