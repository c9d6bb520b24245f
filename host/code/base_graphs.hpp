#pragma once

#include <array>
#include <span>

namespace spat {

struct BaseGraphEntry {
  int row;
  int column;
  /// One shift for each set of lifting sizes.
  std::array<int, 8> shifts;
};

struct BaseGraph {
  int rows;
  int columns;
  std::span<const BaseGraphEntry> entries;
};

/// `number` is 1 or 2.
BaseGraph base_graph_table(int number);

}  // namespace spat
