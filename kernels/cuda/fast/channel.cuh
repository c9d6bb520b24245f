#pragma once

#include <array>
#include <cmath>

#include "kernels/cuda/fast/source.cuh"
#include "kernels/cuda/symbols.cuh"

/// From the code bits in the cells to their beliefs. The LLRs are those of the general kernels, to
/// the last bit.
namespace spat::cuda::fast {

template <class Block>
using Llrs = std::array<float, Block::Lanes::kFrames>;

/// A kernel for plain frames knows that they have no bias, and has no code for one.
template <class Block>
SPAT_DEVICE Transmission link_of(const Block& block) {
  Transmission link = block.piece.transmission;
  link.bias = Block::kForm.biased ? link.bias : nullptr;
  return link;
}

/// `llrs` are in favour of the bits sent.
template <class Block>
SPAT_DEVICE void deliver(const typename Block::Rule& rule, std::uint32_t address,
                         Llrs<Block> llrs) {
  using Lanes = Block::Lanes;
#pragma unroll
  for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
    llrs[lane] = rule.receive(llrs[lane]);
  }
  const auto llr = bit_cast<typename Block::Value>(bit_cast<std::uint32_t>(Lanes::pack(llrs)) ^
                                                   Block::bits_at(address));
  // The sum removes -0, so that the sign of every later posterior is its decision.
  Block::at(address) =
      Block::kForm.sum_product ? rule.from_llr(llr) : Lanes::add(llr, Lanes::splat(0));
}

template <bool kRepeats, class Block>
SPAT_DEVICE void receive_bpsk(const Block& block, const typename Block::Rule& rule,
                              const ChannelTables& tables) {
  constexpr std::uint32_t kFrames = Block::Lanes::kFrames;
  const Transmission link = link_of(block);
  const Table<Quad> quads = tables.quads;
  const auto pushes = pushes_of<kFrames>(link, link.first_frame + block.frame);
#pragma unroll 1
  for (std::uint32_t index = block.role.index; index < quads.size; index += Block::kForm.lifting) {
    const Quad quad = fetch(quads.items + index);
    const auto noise =
        llr_noise_of<kFrames>(link, pushes, link.first_frame + block.frame, quad.number);
#pragma unroll
    for (std::uint32_t member = 0; member < 4; ++member) {
      const Copies copies = kRepeats ? fetch(tables.copies.items + (4 * index + member))
                                     : Copies{.count = 1, .root = 1};
      Llrs<Block> llrs;
#pragma unroll
      for (std::uint32_t lane = 0; lane < kFrames; ++lane) {
        llrs[lane] = fmaf(noise[lane][member], copies.root, copies.count * (2 * link.snr));
      }
      if (const std::uint32_t cell = quad.positions.cells[member]; cell != kNoCell) {
        deliver<Block>(rule, block.cell(cell), llrs);
      }
    }
  }
}

/// What the channel does to the four axes of a quad, in one frame.
template <class Block>
class AxisDraws {
 public:
  AxisDraws() = default;
  SPAT_DEVICE AxisDraws(const Transmission& link, std::uint64_t frame, std::uint32_t quad,
                        const std::array<float, 4>& noise, const FramePushes& pushes)
      : noise_(noise) {
    constexpr Modulation kModulation = Block::kForm.modulation;
    if constexpr (kModulation.bits_per_axis > 1) {
      const auto words =
          random_words(philox::scrambling_counter(frame, quad / 8, link.stream), link.seed);
      const std::uint32_t first = quad / 2 % 2 == 0 ? words[0] : words[1];
      const std::uint32_t second = quad / 2 % 2 == 0 ? words[2] : words[3];
      labels_ = (quad / 4 % 2 == 0 ? first : second) >> (quad % 2 * 16);
    }
    if (link.bias != nullptr) {
      bias_axes<4>(link.bias->tilt, pushes, 4 * quad, kModulation.bits_per_axis, labels_, noise_);
    }
    if constexpr (kModulation.fades) {
      fading_ = random_words(philox::fading_counter(frame, quad / kModulation.axes, link.stream),
                             link.seed);
      if constexpr (kModulation.axes == 2) {
        const std::uint32_t first = quad % 2 == 0 ? fading_[0] : fading_[2];
        const std::uint32_t second = quad % 2 == 0 ? fading_[1] : fading_[3];
        fading_ = {first, first, second, second};
      }
    }
  }

  /// Of the present axis.
  [[nodiscard]] SPAT_DEVICE float llr(float precision, std::uint32_t bit) const {
    constexpr Modulation kModulation = Block::kForm.modulation;
    return favour_of<1 << kMostBitsPerAxis>(
        labels_ << 1U, noise_[0],
        kModulation.fades ? precision * fading_power(fading_[0]) : precision, kModulation, bit);
  }
  /// An index would put the arrays into memory, and unrolling would make the code too long.
  SPAT_DEVICE void next_axis() {
    noise_ = {noise_[1], noise_[2], noise_[3], 0};
    fading_ = {fading_[1], fading_[2], fading_[3], 0};
    labels_ >>= 4U;
  }

 private:
  std::array<float, 4> noise_{};
  std::array<std::uint32_t, 4> fading_{};
  std::uint32_t labels_ = 0;
};

template <class Block>
SPAT_DEVICE void receive_axes(const Block& block, const typename Block::Rule& rule,
                              const ChannelTables& tables) {
  constexpr std::uint32_t kFrames = Block::Lanes::kFrames;
  const Transmission link = link_of(block);
  const Table<Quad> quads = tables.quads;
  const Cells* const axes = tables.axes.items;
  const float precision = link.snr * tables.weight;
  const auto pushes = pushes_of<kFrames>(link, link.first_frame + block.frame);
#pragma unroll 1
  for (std::uint32_t index = block.role.index; index < quads.size; index += Block::kForm.lifting) {
    const std::uint32_t quad = fetch(&quads.items[index].number);
    const auto noise = noise_of<kFrames>(link, link.first_frame + block.frame, quad, 1);
    std::array<AxisDraws<Block>, kFrames> draws;
#pragma unroll
    for (std::uint32_t lane = 0; lane < kFrames; ++lane) {
      draws[lane] = {link, link.first_frame + block.frame + lane, quad, noise[lane], pushes[lane]};
    }
#pragma unroll 1
    for (std::uint32_t axis = 4 * index; axis < 4 * index + 4; ++axis) {
      constexpr std::uint32_t kBits = Block::kForm.modulation.bits_per_axis;
      constexpr std::uint32_t kEntries = entries_per_axis(kBits);
      std::array<Cells, kEntries> entries;
#pragma unroll
      for (std::uint32_t entry = 0; entry < kEntries; ++entry) {
        entries[entry] = fetch(axes + (axis * kEntries + entry));
      }
      std::array<Llrs<Block>, kBits> llrs;
#pragma unroll
      for (std::uint32_t lane = 0; lane < kFrames; ++lane) {
#pragma unroll
        for (std::uint32_t bit = 0; bit < kBits; ++bit) {
          llrs[bit][lane] = draws[lane].llr(precision, bit);
        }
        draws[lane].next_axis();
      }
#pragma unroll
      for (std::uint32_t bit = 0; bit < kBits; ++bit) {
        if (const std::uint32_t cell = entries[bit / 4].cells[bit % 4]; cell != kNoCell) {
          deliver<Block>(rule, block.cell(cell), llrs[bit]);
        }
      }
    }
  }
}

template <class Block>
SPAT_DEVICE void receive_positions(const Block& block, const typename Block::Rule& rule,
                                   const ChannelTables& tables) {
  const Transmission link = link_of(block);
  Receivers receivers = tables.receivers;
  constexpr Modulation kModulation = Block::kForm.modulation;
  receivers.modulation = kModulation;
#pragma unroll 1
  for (std::uint32_t index = block.role.index; index < receivers.positions.size;
       index += Block::kForm.lifting) {
    const Receiver receiver = fetch(receivers.positions.items + index);
    deliver<Block>(
        rule, block.cell(0) + receiver.bit * kSlotBytes,
        pass_all<Block::Lanes::kFrames>(receivers, receiver, link, link.first_frame + block.frame));
  }
}

template <class Block>
SPAT_DEVICE void receive_cells(const Block& block, const typename Block::Rule& rule,
                               const ChannelTables& tables) {
  if constexpr (Block::kForm.front == Front::kAxes) {
    receive_axes(block, rule, tables);
  } else if constexpr (Block::kForm.front == Front::kPositions) {
    receive_positions(block, rule, tables);
  } else if (tables.copies.size == 0) {
    receive_bpsk<false>(block, rule, tables);
  } else {
    receive_bpsk<true>(block, rule, tables);
  }
}

/// It leaves the columns' code bits as they were, and ends with a barrier.
template <class Block>
SPAT_DEVICE void receive_private_leaves(Block& block, const typename Block::Rule& rule) {
  using Value = Block::Value;
  const auto swap_with_columns = [&] {
    __syncthreads();
    block.for_each_row([&]<int kNumber>(Number<kNumber> /*row*/, std::uint32_t slot) {
      if constexpr (constexpr int kWord = Block::Spec::kRows[kNumber].leaf_word; kWord >= 0) {
        const Value leaf = block.word(kWord);
        block.word(kWord) = block.at(slot);
        block.at(slot) = leaf;
      }
    });
    __syncthreads();
  };
  block.for_each_row([&]<int kNumber>(Number<kNumber> /*row*/, std::uint32_t /*slot*/) {
    if constexpr (constexpr int kWord = Block::Spec::kRows[kNumber].leaf_word; kWord >= 0) {
      block.word(kWord) = bit_cast<Value>(leaf_bits<kNumber>(block));
    }
  });
  swap_with_columns();
  receive_cells(block, rule, block.piece.graph.private_leaves);
  swap_with_columns();
}

/// It ends with a barrier.
template <class Block>
SPAT_DEVICE void receive(Block& block, const typename Block::Rule& rule) {
  const Tables& tables = block.piece.graph;
  if constexpr (Block::kForm.private_leaves != 0) {
    receive_private_leaves(block, rule);
  }
  receive_cells(block, rule, tables.channel);
  fill_cells(block, tables.fillers, bit_cast<std::uint32_t>(Block::Lanes::splat(INFINITY)));
  fill_cells(block, tables.erasures, bit_cast<std::uint32_t>(rule.erasure()));
  __syncthreads();
}

}  // namespace spat::cuda::fast
