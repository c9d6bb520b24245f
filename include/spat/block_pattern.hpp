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
    return block < mother->systematic_columns ? information[block] : mother->lifting;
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
  /// The same, but a block that is as in `model` sends the very bits that it does there.
  [[nodiscard]] Code code_like(const Code& model) const;

  std::shared_ptr<const MotherCode> mother;
  /// For each systematic block.
  std::vector<int> information;
  /// For each block; more than its capacity where bits repeat.
  std::vector<int> sent;
};

}  // namespace spat
