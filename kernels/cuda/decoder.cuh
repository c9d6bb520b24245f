#pragma once

#include <array>
#include <cmath>

#include "kernels/cuda/schedules.cuh"

/// The iteration loop, early stop, and each frame's outcome. Sets of frames are bit masks.
namespace spat::cuda {

template <class Block>
SPAT_DEVICE unsigned decides_one(typename Block::Value belief) {
  return Block::Lanes::less(belief, Block::Rule::erasure());
}

/// Those of the `asked` frames in which one of this thread's kept checks fails.
template <class Block>
SPAT_DEVICE unsigned failing_frames(const Block& block, unsigned asked) {
  const Table<Row> rows = block.graph.rows;
  const EdgePair* const edges = block.graph.edges.items;
  unsigned failing = 0;
  for (std::uint32_t index = 0; index < rows.size && failing != asked; ++index) {
    const Row row = fetch(rows.items + index);
    unsigned odd = 0;
    for (std::uint32_t edge = 0; edge < row.degree; edge += 2) {
      const EdgePair pair = fetch(edges + (row.first_pair + edge / 2));
      odd ^= decides_one<Block>(block.at(block.state.locate(pair.first).variable));
      if (edge + 1 < row.degree) {
        odd ^= decides_one<Block>(block.at(block.state.locate(pair.second).variable));
      }
    }
    if (bit_cast<std::uint32_t>(block.slots(row.leaf_slot)[0]) != 0) {
      failing |= odd & asked;
    }
  }
  return failing;
}

/// Counts the `ending` frames' wrong information bits, or writes their posteriors.
template <class Block>
SPAT_DEVICE void finish_frames(const Block& block, unsigned ending, int iterations) {
  using Lanes = Block::Lanes;
  if (ending == 0) {
    return;
  }
  const Graph& graph = block.graph;
  float* const posteriors = block.piece.posteriors;
  std::array<int, Lanes::kFrames> errors{};
  for (std::uint32_t column = 0; column < graph.information_columns; ++column) {
    const std::int32_t bit = block.own_cell(column).information;
    const auto belief = block.slots(fetch(graph.columns.items + column).slot)[0];
#pragma unroll
    for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
      if (bit < 0 || ((ending >> lane) & 1U) == 0) {
        continue;
      }
      if (posteriors == nullptr) {
        errors[lane] += ((decides_one<Block>(belief) ^ block.own_bits(column)) >> lane) & 1U;
      } else {
        posteriors[(block.frame + lane) * graph.information.size + bit] =
            Lanes::unpack(Block::Rule::to_llr(belief), lane);
      }
    }
  }
#pragma unroll
  for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
    FrameOutcome* const outcome = block.piece.outcomes + (block.frame + lane);
    if (errors[lane] != 0) {
      atomicAdd(&outcome->bit_errors, errors[lane]);
    }
    if (block.seat.index == 0 && ((ending >> lane) & 1U) != 0) {
      outcome->iterations = iterations;
    }
  }
}

/// Records the `running` frames' wrong information bits and BCE, and ends with a barrier.
template <class Block>
SPAT_DEVICE void track_frames(const Block& block, unsigned running, int iteration) {
  using Lanes = Block::Lanes;
  const Graph& graph = block.graph;
  const Tracks tracks = block.piece.tracks;
#pragma unroll 1
  for (std::uint32_t lane = 0; (running >> lane) != 0; ++lane) {
    int errors = 0;
    float entropy = 0;
#pragma unroll 1
    for (std::uint32_t column = 0; column < graph.information_columns; ++column) {
      if (block.own_cell(column).information < 0) {
        continue;
      }
      const auto belief = block.slots(fetch(graph.columns.items + column).slot)[0];
      const unsigned sent = block.own_bits(column);
      errors += ((decides_one<Block>(belief) ^ sent) >> lane) & 1U;
      if (tracks.with_bce) {
        const float llr = Lanes::unpack(Block::Rule::to_llr(belief), lane);
        entropy += fmaxf(((sent >> lane) & 1U) != 0 ? llr : -llr, 0) + log1pf(__expf(-fabsf(llr)));
      }
    }
    IterationOutcome& outcome =
        tracks.outcomes[(block.frame + lane) * block.piece.decoder.iterations + iteration - 1];
    if (errors != 0) {
      atomicAdd(&outcome.bit_errors, errors);
    }
    if (entropy != 0) {
      const float share = entropy / static_cast<float>(graph.information.size);
      atomicAdd(&outcome.bce, static_cast<unsigned long long>(rintf(share * kBceSteps)));
    }
  }
  __syncthreads();
}

/// Frames that stop early keep iterating, unheard, until the block's last frame stops.
template <bool kLayered, int kMostDegree, class Block>
SPAT_DEVICE void decode(const Block& block) {
  const DecoderParameters parameters = block.piece.decoder;
  const typename Block::Rule rule(parameters);
  unsigned running = block.frames();
  for (int iteration = 1; iteration <= parameters.iterations; ++iteration) {
    const bool last = iteration == parameters.iterations;
    update_rows<kLayered, kMostDegree>(block, rule);
    if constexpr (!kLayered) {
      update_columns(block, last);
    }
    if (block.piece.tracks.outcomes != nullptr) {
      track_frames(block, running, iteration);
    }
    if (!parameters.early_stop || last) {
      continue;
    }
    if (const unsigned failing = failing_frames(block, running); failing != 0) {
      atomicOr(block.failing(), failing);
    }
    __syncthreads();
    const unsigned ending = running != 0 ? running & ~*block.failing() : 0;
    finish_frames(block, ending, iteration);
    running &= ~ending;
    if (__syncthreads_or(static_cast<int>(running)) == 0) {
      break;
    }
    if (block.seat.index == 0) {
      *block.failing() = 0;
    }
  }
  finish_frames(block, running, parameters.iterations);
}

}  // namespace spat::cuda
