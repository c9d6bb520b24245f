#pragma once

#include <memory>
#include <vector>

#include "spat/code.hpp"

namespace spat {

/// A pattern at the level of the base graph: how many bits each block holds, and sends.
struct BlockPattern {
  static BlockPattern of(const Code& code);

  /// The positions in a block that are not fillers.
  [[nodiscard]] int capacity(int block) const {
    return mother->is_systematic_block(block) ? information[block] : mother->lifting;
  }
  [[nodiscard]] int k() const;
  [[nodiscard]] int n() const;

  /// For each row, its block of degree 1 or -1. The row has a check for each of its bits sent.
  [[nodiscard]] std::vector<int> leaves() const { return mother->leaves_under(sent); }
  /// Whether the row with this leaf has any.
  [[nodiscard]] bool keeps(int leaf) const { return leaf < 0 || sent[leaf] > 0; }
  /// Those of the decoding graph of code(). A negative shift, which a search has yet to choose,
  /// counts as the worst.
  [[nodiscard]] int edges() const;

  /// Sends the first bits of each block, and then repeats them. Positions ascend.
  [[nodiscard]] Code code() const;
  /// The same, but a block that is as in `model` sends the very bits that it does there, and
  /// the order of sending is the model's. All but the last transmission are the model's.
  [[nodiscard]] Code code_like(const Code& model) const;

  /// The nearest pattern on another lifting of the graph. The fullest blocks hold the information,
  /// and the same share of each block is sent, as far as k and n allow.
  [[nodiscard]] BlockPattern lifted_to(std::shared_ptr<const MotherCode> other) const;

  std::shared_ptr<const MotherCode> mother;
  /// For each block up to MotherCode::systematic_columns.
  std::vector<int> information;
  /// For each block, over all transmissions; more than its capacity where bits repeat.
  std::vector<int> sent;
};

}  // namespace spat
