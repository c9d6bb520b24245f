#pragma once

#include "kernels/cuda/scattered.cuh"

/// Which frames satisfy every kept check. Sets of frames are bit masks.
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
    if (row.leaf_slot != 0 && block.own_cell(row.leaf_column).reception != Reception::kSent) {
      continue;
    }
    unsigned odd = row.leaf_slot != 0 ? block.own_bits(row.leaf_column) : 0;
    for (std::uint32_t edge = 0; edge < row.degree; edge += 2) {
      const EdgePair pair = fetch(edges + (row.first_pair + edge / 2));
      odd ^= decides_one<Block>(block.at(block.state.locate(pair.first).variable));
      if (edge + 1 < row.degree) {
        odd ^= decides_one<Block>(block.at(block.state.locate(pair.second).variable));
      }
    }
    failing |= odd & asked;
  }
  return failing;
}

/// Those of the `asked` frames in which every check holds. It starts and ends with a barrier.
template <class Block>
SPAT_DEVICE unsigned holding_frames(const Block& block, unsigned asked) {
  if (block.role.is_active() && block.role.index == 0) {
    *block.failing() = 0;
  }
  __syncthreads();
  const unsigned failing =
      Block::kScattered ? failing_scattered(block, asked) : failing_frames(block, asked);
  if (failing != 0) {
    atomicOr(block.failing(), failing);
  }
  __syncthreads();
  const unsigned holding = asked != 0 ? asked & ~*block.failing() : 0;
  __syncthreads();
  return holding;
}

}  // namespace spat::cuda
