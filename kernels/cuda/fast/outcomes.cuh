#pragma once

#include "kernels/cuda/fast/block.cuh"

/// The syndrome, and the wrong information bits. Sets of frames are bit masks.
namespace spat::cuda::fast {

template <class Block>
SPAT_DEVICE std::uint32_t decisions_at(std::uint32_t address) {
  return bit_cast<std::uint32_t>(Block::Rule::margin(Block::at(address)));
}

/// The frames in which one of this thread's kept checks fails, in the first row or in the others.
template <bool kFirstRow, class Block>
SPAT_DEVICE unsigned failing_frames(Block& block) {
  const auto is_kept =
      block.template own_flags<typename Block::RowFlags>(block.piece.graph.is_kept);
  std::uint32_t failing = 0;
  block.for_each_row([&]<int kNumber>(Number<kNumber> /*row*/, std::uint32_t /*leaf*/) {
    if constexpr ((kNumber == 0) == kFirstRow) {
      constexpr auto kEdges = edges_of<typename Block::Spec, kNumber>();
      block.forget_addresses();
      std::uint32_t odd = 0;
#pragma unroll
      for (std::size_t edge = 0; edge < kEdges.size(); ++edge) {
        odd ^= decisions_at<Block>(block.locate(kEdges[edge]));
      }
      constexpr bool kHasLeaf = Block::Spec::kRows[kNumber].has_leaf;
      failing |= kHasLeaf ? (odd ^ block.leaf_decisions[kNumber]) & is_kept[kNumber] : odd;
    }
  });
  return Block::Lanes::from_signs(failing);
}

/// Those of the `asked` frames in which every check holds. Most that fail do so in the first row. A
/// barrier must come between two calls.
template <class Block>
SPAT_DEVICE unsigned holding_frames(Block& block, unsigned asked) {
  unroll<0, 2>([&]<int kStage>(Number<kStage> /*stage*/) {
    if (const unsigned failing = asked != 0 ? asked & failing_frames<kStage == 0>(block) : 0;
        failing != 0) {
      atomicOr(block.failing(kStage), failing);
    }
    if (kStage == 0 && block.role.index == 0) {
      *block.failing(1) = 0;
    }
    __syncthreads();
    asked &= ~*block.failing(kStage);
  });
  if (block.role.index == 0) {
    *block.failing(0) = 0;
  }
  return asked;
}

/// For each frame: this thread's wrong information bits.
template <class Block>
SPAT_DEVICE std::array<int, Block::Lanes::kFrames> count_errors(const Block& block) {
  using ColumnFlags = Block::ColumnFlags;
  const auto counted = block.template own_flags<ColumnFlags>(block.piece.graph.is_information);
  ColumnFlags decisions;
#pragma unroll
  for (int column = 0; column < Block::kForm.information_columns; ++column) {
    decisions.add(column, decisions_at<Block>(block.own(column)));
  }
  std::array<int, Block::Lanes::kFrames> errors{};
#pragma unroll
  for (std::size_t word = 0; word < decisions.words.size(); ++word) {
    const std::uint32_t wrong =
        (decisions.words[word] ^ block.information.words[word]) & counted.words[word];
    errors[0] += __popc(wrong & 0xFFFFU);
    errors[errors.size() - 1] += __popc(wrong >> 16U);
  }
  return errors;
}

/// Returns whether this thread has a wrong bit in one of the `ending` frames.
template <class Block>
SPAT_DEVICE bool finish_frames(const Block& block, unsigned ending, int iterations) {
  if (ending == 0) {
    return false;
  }
  const auto errors = count_errors(block);
  bool is_wrong = false;
#pragma unroll
  for (std::uint32_t lane = 0; lane < errors.size(); ++lane) {
    if (((ending >> lane) & 1U) != 0) {
      record_end(block, lane, errors[lane], iterations);
      is_wrong = is_wrong || errors[lane] != 0;
    }
  }
  return is_wrong;
}

/// This thread's share of a frame's BCE.
template <class Block>
SPAT_DEVICE float bce_of(const Block& block, const typename Block::Rule& rule, std::uint32_t lane) {
  using Lanes = Block::Lanes;
  const Tables& tables = block.piece.graph;
  const auto counted = block.template own_flags<typename Block::ColumnFlags>(tables.is_information);
  float entropy = 0;
#pragma unroll
  for (std::size_t word = 0; word < counted.words.size(); ++word) {
#pragma unroll 1
    for (int flag = 0; flag < kFlagsPerWord; ++flag) {
      if (counted.words[word] << flag >> 31U != 0) {
        const auto belief = block.at(block.own(word * kFlagsPerWord + flag));
        const unsigned sent = Lanes::from_signs(block.information.words[word] << flag);
        entropy +=
            entropy_of(block, rule.to_llr(Lanes::unpack(belief, lane)), ((sent >> lane) & 1U) != 0);
      }
    }
  }
  return entropy / static_cast<float>(tables.information_bits);
}

template <class Block>
SPAT_DEVICE void track_frames(const Block& block, const typename Block::Rule& rule,
                              unsigned running, unsigned holding, int iteration) {
  const auto errors = count_errors(block);
#pragma unroll
  for (std::uint32_t lane = 0; lane < errors.size(); ++lane) {
    if (((running >> lane) & 1U) != 0) {
      record_iteration(block, lane, iteration, errors[lane],
                       block.piece.tracks.with_bce ? bce_of(block, rule, lane) : 0,
                       ((holding >> lane) & 1U) != 0);
    }
  }
}

}  // namespace spat::cuda::fast
