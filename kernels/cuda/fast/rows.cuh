#pragma once

#include <array>

#include "kernels/cuda/fast/block.cuh"

/// One iteration of either schedule, with every row unrolled.
namespace spat::cuda::fast {

template <class Block>
SPAT_DEVICE Block::Value saturate(const typename Block::Rule& rule, typename Block::Value belief,
                                  bool may_be_filler) {
  if constexpr (Block::kForm.has_signed_min && requires { rule.saturate_finite(belief); }) {
    if (!may_be_filler) {
      return rule.saturate_finite(belief);
    }
  }
  return rule.saturate(belief);
}

/// A min-sum check's messages, as Storage::kCompressed. Each word of flags has the signs of eight
/// inputs, and eight bits below those, whether each was the least.
template <class Block, std::size_t kDegree>
struct Compressed {
  using Lanes = Block::Lanes;
  using Value = Block::Value;
  static constexpr int kWords = compressed_words(kDegree);

  SPAT_DEVICE static std::array<Value, kDegree> unpack(const std::array<Value, kWords>& words) {
    std::array<Value, kDegree> messages;
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      const std::uint32_t flags = bit_cast<std::uint32_t>(words[2 + edge / kMessagesPerFlagWord])
                                  << (edge % kMessagesPerFlagWord);
      const std::uint32_t is_least = Lanes::spread_flags(flags);
      messages[edge] = bit_cast<Value>(((is_least & bit_cast<std::uint32_t>(words[0])) |
                                        (~is_least & bit_cast<std::uint32_t>(words[1]))) ^
                                       (flags & Lanes::kSignBits));
    }
    return messages;
  }

  SPAT_DEVICE static std::array<Value, kWords> pack(
      const typename Block::Rule::CheckState& check_state,
      const std::array<Value, kDegree>& inputs) {
    std::array<Value, kWords> words{bit_cast<Value>(check_state.to_least),
                                    bit_cast<Value>(check_state.to_others)};
#pragma unroll
    for (std::size_t step = 1; step <= kDegree; ++step) {
      const Value input = inputs[kDegree - step];
      Value& flags = words[2 + (kDegree - step) / kMessagesPerFlagWord];
      flags = bit_cast<Value>(
          (bit_cast<std::uint32_t>(flags) >> 1U) |
          (bit_cast<std::uint32_t>(input) & Lanes::kSignBits) |
          Lanes::if_equal(Lanes::abs(input), check_state.least, Lanes::kSignBits >> 8U, 0));
    }
    return words;
  }
};

/// What one check makes of its inputs.
template <class Block, int kNumber>
struct CheckUpdate {
  using Rule = Block::Rule;
  using Value = Block::Value;
  static constexpr Row kRow = Block::Spec::kRows[kNumber];
  static constexpr Form kForm = Block::kForm;
  static constexpr int kDegree = kRow.degree;

  SPAT_DEVICE CheckUpdate(const Rule& rule, Value leaf, const std::array<Value, kDegree>& inputs) {
    const auto send = [&](std::size_t edge, Value message) { messages[edge] = message; };
    // Fixed point rounds a scaled message, which is cheaper once a check than once an edge.
    constexpr bool kRounds = kForm.scales && requires { rule.saturate_finite(leaf); };
    if constexpr (kRow.storage == Storage::kCompressed) {
      const auto check_state = rule.update(leaf, inputs, send);
      leaf_margin = Rule::leaf_margin(leaf, check_state);
      words = Compressed<Block, kDegree>::pack(check_state, inputs);
    } else {
      if constexpr (!kForm.sum_product && kForm.has_signed_min && !kRounds) {
        leaf_margin =
            rule.template update_by_signed_minima<kForm.scales, kForm.offsets>(leaf, inputs, send);
      } else {
        const auto check_state = update(rule, leaf, inputs, send);
        leaf_margin = Rule::leaf_margin(leaf, check_state);
        is_conflict = Rule::is_conflict(leaf, check_state);
      }
      words = messages;
    }
  }

  std::array<Value, kDegree> messages;
  std::array<Value, words_of(kRow)> words;
  Value leaf_margin;
  bool is_conflict = false;

 private:
  /// Sum-product must round as in the general kernels, which take a wide check in two passes.
  template <class Send>
  SPAT_DEVICE static Rule::CheckState update(const Rule& rule, Value leaf,
                                             const std::array<Value, kDegree>& inputs,
                                             const Send& send) {
    if constexpr (kDegree <= kWideDegree) {
      return rule.update(leaf, inputs, send);
    } else {
      const auto summary = rule.summarize(leaf, [&](const auto& take) {
#pragma unroll
        for (int edge = 0; edge < kDegree; ++edge) {
          take(inputs[edge]);
        }
      });
#pragma unroll
      for (int edge = 0; edge < kDegree; ++edge) {
        send(edge, Rule::message_to(inputs[edge], summary));
      }
      return Rule::state_from(summary);
    }
  }
};

template <int kNumber, class Block>
SPAT_DEVICE auto old_messages(Block& block, std::uint32_t leaf) {
  constexpr Row kRow = Block::Spec::kRows[kNumber];
  constexpr int kWords = words_of(kRow);
  std::array<typename Block::Value, kWords> words;
#pragma unroll
  for (int word = 0; word < kWords; ++word) {
    words[word] = block.word(kRow, leaf, word);
  }
  if constexpr (kRow.storage == Storage::kCompressed) {
    return Compressed<Block, kRow.degree>::unpack(words);
  } else {
    return words;
  }
}

/// Updates this thread's check of one row, and adds its messages to the posteriors, or under
/// flooding to the next ones. Returns whether it had a conflict.
template <int kNumber, class Block>
SPAT_DEVICE bool update_row(Block& block, const typename Block::Rule& rule, std::uint32_t leaf) {
  using Rule = Block::Rule;
  constexpr Row kRow = Block::Spec::kRows[kNumber];
  constexpr auto kEdges = edges_of<typename Block::Spec, kNumber>();
  constexpr bool kLayered = Block::kForm.layered;
  constexpr std::uint32_t kToSum = kLayered ? 0 : Block::kForm.columns * Block::kSlotStride;
  const auto leaf_input = kRow.has_leaf ? block.leaf_of(kRow, leaf) : Rule::no_leaf_input();
  const auto old = old_messages<kNumber>(block, leaf);
  if constexpr (kLayered && kRow.waits) {
    __syncthreads();
  }
  block.forget_addresses();
  std::array<typename Block::Value, kRow.degree> inputs;
  std::array<typename Block::Value, kRow.degree> sums;
#pragma unroll
  for (int edge = 0; edge < kRow.degree; ++edge) {
    const auto belief = block.at(block.locate(kEdges[edge]));
    inputs[edge] = Rule::check_input(belief, old[edge]);
    if constexpr (kLayered) {
      sums[edge] = Block::kForm.sum_product
                       ? rule.subtract(belief, old[edge])
                       : saturate<Block>(rule, inputs[edge], kEdges[edge].may_be_filler);
    }
  }
  const CheckUpdate<Block, kNumber> check(rule, leaf_input, inputs);
  if constexpr (!kLayered) {
    if constexpr (kRow.waits) {
      __syncthreads();
    }
    // The compiler cannot tell that the edges differ, and would not move a load past a store.
#pragma unroll
    for (int edge = 0; edge < kRow.degree; ++edge) {
      sums[edge] = block.at(block.locate(kEdges[edge]) + kToSum);
    }
  }
#pragma unroll
  for (int edge = 0; edge < kRow.degree; ++edge) {
    const auto sum = Rule::add(sums[edge], check.messages[edge]);
    block.at(block.locate(kEdges[edge]) + kToSum) =
        kLayered ? saturate<Block>(rule, sum, kEdges[edge].may_be_filler) : sum;
  }
#pragma unroll
  for (std::size_t word = 0; word < check.words.size(); ++word) {
    block.word(kRow, leaf, word) = check.words[word];
  }
  if constexpr (kRow.has_leaf) {
    block.leaf_decisions.add(kNumber, bit_cast<std::uint32_t>(check.leaf_margin));
  }
  return check.is_conflict;
}

/// Turns the leaves' beliefs into inputs, and clears the messages. It ends with a barrier.
template <class Block>
SPAT_DEVICE void start_decoder(Block& block) {
  using Rule = Block::Rule;
  using Lanes = Block::Lanes;
  constexpr int kColumns = Block::kForm.columns;
  const auto is_kept =
      block.template own_flags<typename Block::RowFlags>(block.piece.graph.is_kept);
  block.for_each_row([&]<int kNumber>(Number<kNumber> /*row*/, std::uint32_t leaf) {
    constexpr Row kRow = Block::Spec::kRows[kNumber];
    if constexpr (kRow.has_leaf) {
      // An input of 0 silences a check that the graph drops.
      auto& input = block.leaf_of(kRow, leaf);
      input = is_kept[kNumber] >> 31U != 0 ? Lanes::add(Rule::leaf_input(input), Lanes::splat(0))
                                           : Lanes::splat(0);
    }
    constexpr int kWords = words_of(kRow);
#pragma unroll
    for (int word = 0; word < kWords; ++word) {
      block.word(kRow, leaf, word) = Rule::erasure();
    }
  });
  if constexpr (!Block::kForm.layered) {
#pragma unroll
    for (int column = 0; column < kColumns; ++column) {
      const auto channel = block.at(block.own(column));
      block.word(Block::kForm.first_channel_word + column) = channel;
      block.at(block.own(kColumns + column)) = channel;
    }
  }
  if (block.role.index == 0) {
    *block.failing(0) = 0;
  }
  __syncthreads();
}

// This is no part of its caller's lambda, where NVRTC 12.2 would compile the discarded branch.
template <int kNumber, class Block>
SPAT_DEVICE void follow_weights(const Block& block, typename Block::Rule& rule, int iteration) {
  if constexpr (Block::kForm.weighted) {
    constexpr int kRow = Block::Spec::kRows[kNumber].number;
    rule.set_weight(fetch(block.piece.decoder.weights.at(iteration, kRow)));
  }
}

/// Returns whether one of this thread's checks had a conflict. It ends with a barrier.
template <class Block>
SPAT_DEVICE bool iterate(Block& block, typename Block::Rule& rule, int iteration) {
  bool conflict = false;
  block.leaf_decisions = {};
  block.for_each_row([&]<int kNumber>(Number<kNumber> /*row*/, std::uint32_t leaf) {
    follow_weights<kNumber>(block, rule, iteration);
    conflict |= update_row<kNumber>(block, rule, leaf);
  });
  __syncthreads();
  if constexpr (!Block::kForm.layered) {
    constexpr int kColumns = Block::kForm.columns;
#pragma unroll
    for (int column = 0; column < kColumns; ++column) {
      block.at(block.own(column)) = rule.saturate(block.at(block.own(kColumns + column)));
      block.at(block.own(kColumns + column)) = block.word(Block::kForm.first_channel_word + column);
    }
    __syncthreads();
  }
  return conflict;
}

}  // namespace spat::cuda::fast
