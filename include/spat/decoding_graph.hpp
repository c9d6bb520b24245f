#pragma once

#include <memory>
#include <vector>

#include "spat/code.hpp"

namespace spat {

/// The Tanner graph of a code without the parts that carry nothing: fillers, and checks whose
/// own parity bit is not sent. Decoding it gives exactly the whole graph's posteriors.
struct DecodingGraph {
  explicit DecodingGraph(Code source);

  Code code;
  /// The code's mother, with the leaves that it has under this pattern. Where that differs from the
  /// code's own, a row that is dropped holds only its leaf.
  std::shared_ptr<const MotherCode> mother;
  /// Each variable's position: the k information bits in their order, then parity bits ascending.
  std::vector<int> positions;
  /// Each position's variable, or -1 where it was dropped.
  std::vector<int> variable_at;
  /// How often each variable is sent, over all transmissions.
  std::vector<int> copies;
  /// Each check's variables, row after row of the base graph.
  IndexLists checks;
  /// The checks of base-graph row r are row_starts[r] up to row_starts[r + 1].
  std::vector<int> row_starts;

  [[nodiscard]] int variables() const { return static_cast<int>(positions.size()); }
  [[nodiscard]] int edges() const { return static_cast<int>(checks.items().size()); }
};

}  // namespace spat
