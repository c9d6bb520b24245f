#pragma once

#include "kernels/cuda/encoding_steps.cuh"
#include "kernels/cuda/fast/block.cuh"
#include "kernels/cuda/random.cuh"

/// Information bits and the encoder. Both end with a barrier.
namespace spat::cuda::fast {

template <class Block>
SPAT_DEVICE void fill_cells(const Block& block, Table<std::uint32_t> cells, std::uint32_t bits) {
#pragma unroll 2
  for (std::uint32_t index = block.role.index; index < cells.size; index += Block::kForm.lifting) {
    block.bits_at(block.cell(fetch(cells.items + index))) = bits;
  }
}

template <class Block>
SPAT_DEVICE void draw_information(Block& block) {
  const Transmission link = block.piece.transmission;
  const Table<Cells> quads = block.piece.graph.information;
  const std::uint64_t frame = link.first_frame + block.frame;
  fill_cells(block, block.piece.graph.fillers, 0);
#pragma unroll 1
  for (std::uint32_t quad = block.role.index; quad < quads.size; quad += Block::kForm.lifting) {
    const auto cells = fetch(quads.items + quad).cells;
    const auto words =
        random_words(philox::information_counter(frame, quad, link.stream), link.seed);
#pragma unroll
    for (int member = 0; member < 4; ++member) {
      if (cells[member] != kNoCell) {
        block.bits_at(block.cell(cells[member])) =
            Block::Lanes::to_signs(words[member] >> (frame % philox::kFramesPerWord));
      }
    }
  }
  __syncthreads();
}

/// The sum of a row's code bits in the columns that `takes`.
template <int kRow, class Block, class Takes>
SPAT_DEVICE std::uint32_t sum_of_row(const Block& block, const Takes& takes) {
  constexpr auto kEdges = edges_of<typename Block::Spec, kRow>();
  std::uint32_t sum = 0;
#pragma unroll
  for (std::size_t edge = 0; edge < kEdges.size(); ++edge) {
    if (takes(kEdges[edge].column)) {
      sum ^= block.bits_at(block.locate(kEdges[edge]));
    }
  }
  return sum;
}

template <int kRow, class Block>
SPAT_DEVICE std::uint32_t leaf_bits(const Block& block) {
  return sum_of_row<kRow>(block, [](int /*column*/) { return true; });
}

/// Each thread solves its own check of a row, for one parity column after another.
template <class Block>
SPAT_DEVICE void encode_by_circulant(const Block& block) {
  using Spec = Block::Spec;
  std::array<std::uint32_t, Block::kForm.rows> sums{};
  std::uint32_t core = 0;
  unroll<0, Block::kForm.rows>([&]<int kNumber>(Number<kNumber> /*row*/) {
    if constexpr (constexpr Row kRow = Spec::kRows[kNumber]; !kRow.has_leaf) {
      sums[kNumber] = sum_of_row<kNumber>(
          block, [](int column) { return column < Block::kForm.information_columns; });
      core ^= kRow.in_core ? sums[kNumber] : 0;
    }
  });
  unroll<0, Block::kForm.steps>([&]<int kNumber>(Number<kNumber> /*step*/) {
    constexpr Step kStep = Spec::kSteps[kNumber];
    std::uint32_t sum = core;
    if constexpr (kStep.row != Step::kCore) {
      sum = sums[kStep.row] ^ sum_of_row<kStep.row>(block, [](int column) {
              return column >= Block::kForm.information_columns &&
                     column != Number<Spec::kSteps[kNumber].parity.column>::kValue;
            });
    }
    block.bits_at(block.locate(kStep.parity)) = sum;
    __syncthreads();
  });
  block.for_each_row([&]<int kNumber>(Number<kNumber> /*row*/, std::uint32_t leaf) {
    if constexpr (Spec::kRows[kNumber].has_leaf && Spec::kRows[kNumber].leaf_word < 0) {
      block.bits_at(leaf) = leaf_bits<kNumber>(block);
    }
  });
}

template <class Block>
SPAT_DEVICE void encode(Block& block) {
  if constexpr (Block::kForm.encodes_by_circulant) {
    encode_by_circulant(block);
  } else {
    encode_by_steps(block.piece.graph.encoder, block.role, &block.bits_at(block.cell(0)));
  }
#pragma unroll
  for (int column = 0; column < Block::kForm.information_columns; ++column) {
    block.information.add(column, block.bits_at(block.own(column)));
  }
  __syncthreads();
}

}  // namespace spat::cuda::fast
