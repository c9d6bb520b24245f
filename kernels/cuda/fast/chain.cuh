#pragma once

#include "kernels/common/check_rule.hpp"
#include "kernels/cuda/fast/channel.cuh"
#include "kernels/cuda/fast/outcomes.cuh"
#include "kernels/cuda/fast/rows.cuh"
#include "kernels/cuda/fixed_point.cuh"
#include "kernels/cuda/floating_point.cuh"
#include "kernels/cuda/min_sum.cuh"
#include "kernels/cuda/sum_product.cuh"

/// The fast kernel: the whole chain, compiled for one base graph, lifting size and decoder. Each
/// frame has the outcome that it has in the general kernels, so no result depends on which ran.
namespace spat::cuda::fast {

/// Frames that stop early keep iterating, with their result fixed, until the block's last frame
/// stops.
template <class Block>
SPAT_DEVICE void decode(Block& block, typename Block::Rule& rule, unsigned running) {
  constexpr bool kTracked = Block::kForm.tracked;
  const int iterations = block.piece.decoder.iterations;
  const int deadline = Block::kForm.sum_product ? block.piece.decoder.ratio_iterations : 0;
  const bool early_stop = block.piece.decoder.early_stop;
#pragma unroll 1
  for (int iteration = 1;; ++iteration) {
    block.forget_addresses(iteration);
    defer_if(block, iterate(block, rule, iteration) && running != 0);
    const bool last = iteration == iterations;
    if (!kTracked && !early_stop && !last && iteration != deadline) {
      continue;
    }
    // At the end, only a frame with errors needs its syndrome.
    if (last &&
        __syncthreads_or(finish_frames(block, running, iteration) || kTracked ? 1 : 0) == 0) {
      return;
    }
    const unsigned holding = holding_frames(block, running);
    if constexpr (kTracked) {
      track_frames(block, rule, running, holding, iteration);
    }
    if (last) {
      mark_holding(block, holding);
      return;
    }
    if (iteration == deadline) {
      defer_if(block, running != holding);
      running = holding;
    }
    if (early_stop) {
      finish_frames(block, holding, iteration);
      mark_holding(block, holding);
      running &= ~holding;
    }
    if (__syncthreads_or(static_cast<int>(running)) == 0) {
      return;
    }
  }
}

template <class Spec>
SPAT_DEVICE void run_chain(const Launch& launch) {
  static_assert(CheckRule<typename Spec::Rule>);
  Block<Spec> block(piece_of(launch.pieces, blockIdx.x));
  const Piece& piece = block.piece;
  const unsigned frames =
      frames_among(piece.frames, piece.wanted, block.frame, Spec::Rule::Lanes::kFrames);
  if (piece.wanted != nullptr && __syncthreads_or(static_cast<int>(frames)) == 0) {
    return;
  }
  typename Spec::Rule rule(piece.decoder);
  draw_information(block);
  encode(block);
  receive(block, rule);
  start_decoder(block);
  decode(block, rule, frames);
}

}  // namespace spat::cuda::fast
