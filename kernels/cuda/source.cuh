#pragma once

#include "kernels/cuda/block.cuh"
#include "kernels/cuda/encoding_steps.cuh"
#include "kernels/cuda/random.cuh"

/// Information bits and the encoder. Both end with a barrier.
namespace spat::cuda {

template <class Block>
SPAT_DEVICE void draw_information(const Block& block) {
  const Graph& graph = block.graph;
  if (block.role.is_active()) {
    for (std::uint32_t column = 0; column < graph.information_columns; ++column) {
      if (block.own_cell(column).reception == Reception::kFiller) {
        block.own_bits(column) = 0;
      }
    }
    const Transmission link = block.piece.transmission;
    const Table<std::uint32_t> places = graph.information;
    const std::uint64_t frame = link.first_frame + block.frame;
    const auto first_lane = static_cast<std::uint32_t>(frame % philox::kFramesPerWord);
    unsigned char* const bits = block.bits() + block.role.codeword;
    for (std::uint32_t quad = block.role.index; 4 * quad < places.size; quad += graph.lifting) {
      const auto words =
          random_words(philox::information_counter(frame, quad, link.stream), link.seed);
#pragma unroll
      for (std::uint32_t member = 0; member < 4; ++member) {
        if (const std::uint32_t bit = 4 * quad + member; bit < places.size) {
          bits[fetch(places.items + bit)] =
              (words[member] >> first_lane) % (1U << Block::Lanes::kFrames);
        }
      }
    }
  }
  __syncthreads();
}

template <class Block>
SPAT_DEVICE void encode(const Block& block) {
  encode_by_steps(block.graph.encoder, block.role, block.bits() + block.role.codeword);
}

}  // namespace spat::cuda
