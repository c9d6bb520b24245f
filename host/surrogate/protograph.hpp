#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/common/mapping.hpp"
#include "spat/block_pattern.hpp"
#include "spat/decoder.hpp"

namespace spat {

/// How many of a block's bits are sent at each bit level of a QAM axis, from the sign on.
using LevelCounts = std::array<int, kMostBitsPerAxis>;

/// For each block. Both are empty on a link with one level.
std::vector<LevelCounts> levels_of(const Code& code, const Link& link);
/// For in_block_order() of the pattern's code. An empty order ascends.
std::vector<LevelCounts> levels_of(const BlockPattern& pattern, std::span<const int> order,
                                   const Link& link);

/// All that density evolution knows of a code.
struct Protograph {
  struct Row {
    int first_edge;
    int degree;
    /// The row's block of degree 1, or -1.
    int leaf;
    /// In the base graph.
    int number;

    friend bool operator==(const Row&, const Row&) = default;
  };

  struct Block {
    /// Its share of the information bits.
    double information = 0;
    /// The share of its positions that are fillers.
    double fillers = 0;
    /// The others are sent so often, and the share `more` of them once more.
    int copies = 0;
    double more = 0;
    /// The share of the bits sent that each level has.
    std::array<float, kMostBitsPerAxis> levels{1};

    friend bool operator==(const Block&, const Block&) = default;
  };

  Protograph(const BlockPattern& pattern, const Decoder& decoder,
             std::span<const LevelCounts> levels);

  /// Those that the pattern keeps, in the order of decoding.
  std::vector<Row> rows;
  /// The block of each edge. Leaves, and blocks of fillers, have none.
  std::vector<int> edges;
  std::vector<Block> blocks;

  friend bool operator==(const Protograph&, const Protograph&) = default;
};

}  // namespace spat
