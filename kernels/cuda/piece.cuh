#pragma once

#include <cmath>

#include "kernels/common/saturation.hpp"
#include "kernels/cuda/basics.cuh"
#include "kernels/cuda/tables.hpp"

/// How a block finds its frames and records their outcomes, in the general and the fast kernels.
namespace spat::cuda {

template <class Piece>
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

/// A bit for each of the `count` frames from `first` on that the piece has and `wanted` wants. They
/// lie in one of its words.
SPAT_DEVICE unsigned frames_among(std::uint32_t frames, const std::uint32_t* wanted,
                                  std::uint32_t first, std::uint32_t count) {
  if (first >= frames) {
    return 0;
  }
  const unsigned present = (1U << umin(frames - first, count)) - 1;
  return wanted == nullptr ? present : present & (fetch(wanted + first / 32) >> (first % 32));
}

/// Adds this thread's share of the errors of a frame that ends.
template <class Block>
SPAT_DEVICE void record_end(const Block& block, std::uint32_t lane, int errors, int iterations) {
  FrameOutcome* const outcome = block.piece.outcomes + (block.frame + lane);
  if (errors != 0) {
    atomicAdd(&outcome->bit_errors, errors);
  }
  if (block.role.index == 0) {
    outcome->iterations = static_cast<std::uint16_t>(iterations);
  }
}

/// Adds this thread's share of a frame's errors and BCE after one iteration.
template <class Block>
SPAT_DEVICE void record_iteration(const Block& block, std::uint32_t lane, int iteration, int errors,
                                  float bce, bool holds) {
  const auto& piece = block.piece;
  IterationOutcome& outcome =
      piece.tracks.outcomes[(block.frame + lane) * piece.decoder.iterations + iteration - 1];
  if (errors != 0) {
    atomicAdd(&outcome.bit_errors, errors);
  }
  if (block.role.index == 0) {
    outcome.checks_hold = holds;
  }
  if (bce != 0) {
    atomicAdd(&outcome.bce, static_cast<unsigned long long>(rintf(bce * kBceSteps)));
  }
}

template <class Block>
SPAT_DEVICE void mark_holding(const Block& block, unsigned holding) {
  for (std::uint32_t lane = 0; block.role.index == 0 && (holding >> lane) != 0; ++lane) {
    if (((holding >> lane) & 1U) != 0) {
      block.piece.outcomes[block.frame + lane].checks_hold = true;
    }
  }
}

/// Leaves this thread's frame to the kernel in the log domain.
template <class Block>
SPAT_DEVICE void defer_if(const Block& block, bool defers) {
  if (defers) {
    atomicOr(block.piece.deferred + block.frame / 32, 1U << (block.frame % 32));
  }
}

/// Shares out the items of each level among this codeword's threads, and ends each with a barrier.
template <class ThreadRole, class Work>
SPAT_DEVICE void for_each_in(Table<Level> levels, const ThreadRole& role, const Work& work) {
#pragma unroll 1
  for (std::uint32_t number = 0; number < levels.size; ++number) {
    const Level level = fetch(levels.items + number);
    if (role.is_active() && role.index < level.stride) {
#pragma unroll 1
      for (std::uint32_t item = level.first + role.index; item < level.end; item += level.stride) {
        work(item);
      }
    }
    __syncthreads();
  }
}

/// What a bit adds to the binary cross-entropy. It defers the frame if the rule cannot tell that.
template <class Block>
SPAT_DEVICE float entropy_of(const Block& block, float llr, bool is_one) {
  const float entropy =
      fminf(fmaxf(is_one ? llr : -llr, 0), kLargestBitEntropy) + log1pf(__expf(-fabsf(llr)));
  defer_if(block, Block::Rule::kFindsConflicts && entropy > ratios::kLargestExactEntropy);
  return entropy;
}

}  // namespace spat::cuda
