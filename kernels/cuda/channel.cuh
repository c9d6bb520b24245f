#pragma once

#include <array>
#include <cmath>

#include "kernels/cuda/block.cuh"
#include "kernels/cuda/symbols.cuh"

/// From codewords, or the caller's LLRs, to the decoder's first state.
namespace spat::cuda {

/// BPSK over AWGN, as on the CPU. Leaves the LLR of each sent position in its column's first slot.
template <class Block>
SPAT_DEVICE void receive_bpsk(const Block& block) {
  using Lanes = Block::Lanes;
  const typename Block::Rule rule(block.piece.decoder);
  const Transmission link = block.piece.transmission;
  const Table<NoiseQuad> quads = block.graph.noise;
  const unsigned char* const bits = block.bits() + block.role.codeword;
  const std::uint32_t codeword_offset =
      block.state.first() + block.role.codeword * block.state.thread_stride();
  const std::uint32_t lifting = block.graph.lifting;
  const auto pushes = pushes_of<Lanes::kFrames>(link, link.first_frame + block.frame);

  for (std::uint32_t index = block.role.index; block.role.is_active() && index < quads.size;
       index += lifting) {
    const NoiseQuad* const quad = quads.items + index;
    const auto noise = llr_noise_of<Lanes::kFrames>(link, pushes, link.first_frame + block.frame,
                                                    fetch(&quad->number));
#pragma unroll
    for (std::uint32_t member = 0; member < 4; ++member) {
      const NoiseTarget target = fetch(&quad->targets[member]);
      if (target.copies == 0) {
        continue;
      }
      const unsigned sent = bits[target.bit];
      std::array<float, Lanes::kFrames> llrs;
#pragma unroll
      for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
        const float llr = rule.receive(
            fmaf(noise[lane][member], target.root_copies, target.copies * (2 * link.snr)));
        llrs[lane] = ((sent >> lane) & 1U) != 0 ? -llr : llr;
      }
      block.at(target.state_offset + codeword_offset) = Lanes::pack(llrs);
    }
  }
  __syncthreads();
}

/// The same for any other link.
template <class Block>
SPAT_DEVICE void receive_symbols(const Block& block) {
  using Lanes = Block::Lanes;
  const typename Block::Rule rule(block.piece.decoder);
  const Transmission& link = block.piece.transmission;
  const Receivers& receivers = block.graph.receivers;
  const unsigned char* const bits = block.bits() + block.role.codeword;
#pragma unroll 1
  for (std::uint32_t index = block.role.index;
       block.role.is_active() && index < receivers.positions.size; index += block.graph.lifting) {
    const Receiver receiver = fetch(receivers.positions.items + index);
    auto llrs = pass_all<Lanes::kFrames>(receivers, receiver, link, link.first_frame + block.frame);
#pragma unroll
    for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
      llrs[lane] =
          rule.receive(((bits[receiver.bit] >> lane) & 1U) != 0 ? -llrs[lane] : llrs[lane]);
    }
    block.at(receiver.state_offset + block.state.first() +
             block.role.codeword * block.state.thread_stride()) = Lanes::pack(llrs);
  }
  __syncthreads();
}

template <class Block>
SPAT_DEVICE void receive_llrs(const Block& block) {
  using Lanes = Block::Lanes;
  const typename Block::Rule rule(block.piece.decoder);
  const Graph& graph = block.graph;
  for (std::uint32_t column = 0; block.role.is_active() && column < graph.columns.size; ++column) {
    const std::uint32_t cell = column * graph.lifting + block.role.index;
    std::array<float, Lanes::kFrames> llrs{};
#pragma unroll
    for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
      if (((block.frames() >> lane) & 1U) != 0) {
        llrs[lane] = rule.receive(block.piece.llrs[(block.frame + lane) * graph.cells.size + cell]);
      }
    }
    block.slots(fetch(graph.columns.items + column).slot)[0] = Lanes::pack(llrs);
  }
}

/// Turns this thread's LLR in a column into a belief, or fills in what was not sent, and clears
/// its messages.
template <bool kLayered, class Block>
SPAT_DEVICE void start_column(const Block& block, std::uint32_t index) {
  using Rule = Block::Rule;
  using Lanes = Block::Lanes;
  const Column column = fetch(block.graph.columns.items + index);
  const Reception reception = block.own_cell(index).reception;
  const auto slots = block.slots(column.slot);
  auto belief = reception == Reception::kFiller ? Lanes::splat(INFINITY) : Rule::erasure();
  if (reception == Reception::kSent) {
    belief = Rule::from_llr(slots[0]);
  }
  if (index >= block.graph.variable_columns) {
    slots[0] = reception == Reception::kSent ? Rule::leaf_input(belief) : Lanes::splat(0);
    // It stands if no iteration runs.
    block.own_bits(index) = Lanes::less(belief, Rule::erasure());
    return;
  }
  slots[0] = belief;
  if constexpr (!kLayered) {
    slots[1] = belief;
  }
  for (int edge = 0; edge < column.degree; ++edge) {
    slots[(kLayered ? 1 : 2) + edge] = Rule::erasure();
  }
}

template <bool kLayered, class Block>
SPAT_DEVICE void start_decoder(const Block& block) {
  if (block.role.is_active()) {
    block.slots(0)[0] = Block::Rule::no_leaf_input();

    const std::uint32_t columns = block.graph.columns.size;
    for (std::uint32_t index = 0; index < columns; ++index) {
      start_column<kLayered>(block, index);
    }
  }
  __syncthreads();
}

}  // namespace spat::cuda
