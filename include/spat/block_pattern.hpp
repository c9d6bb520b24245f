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

  /// The block of degree 1 in this row, or -1. The row has a check for each of its bits sent.
  [[nodiscard]] int leaf(int row) const { return mother->leaves[row]; }
  [[nodiscard]] bool keeps(int row) const { return leaf(row) < 0 || sent[leaf(row)] > 0; }
  /// Those of the decoding graph of code().
  [[nodiscard]] int edges() const;

  /// Sends the first bits of each block, and then repeats them. Positions ascend.
  [[nodiscard]] Code code() const;
  /// The same, but a block that is as in `model` sends the very bits that it does there, and
  /// the order of sending is the model's. All but the last transmission are the model's.
  [[nodiscard]] Code code_like(const Code& model) const;

  std::shared_ptr<const MotherCode> mother;
  /// For each block up to MotherCode::systematic_columns.
  std::vector<int> information;
  /// For each block, over all transmissions; more than its capacity where bits repeat.
  std::vector<int> sent;
};

}  // namespace spat
