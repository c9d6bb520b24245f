#pragma once

#include <span>
#include <vector>

#include "spat/code.hpp"

namespace spat {

/// Lists of indices, stored end to end.
class IndexLists {
 public:
  void add(std::span<const int> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    ends_.push_back(static_cast<int>(items_.size()));
  }

  [[nodiscard]] std::span<const int> operator[](int list) const {
    return {items_.data() + ends_[list], items_.data() + ends_[list + 1]};
  }
  [[nodiscard]] int size() const { return static_cast<int>(ends_.size()) - 1; }
  [[nodiscard]] const std::vector<int>& items() const { return items_; }

 private:
  std::vector<int> items_;
  std::vector<int> ends_{0};
};

/// The Tanner graph of a code without the parts that carry nothing: fillers, and checks whose
/// degree-1 parity bit is not sent. Decoding it gives exactly the whole graph's posteriors.
struct DecodingGraph {
  explicit DecodingGraph(Code source);

  Code code;
  /// Each variable's position: the k information bits in their order, then parity bits ascending.
  std::vector<int> positions;
  /// Each position's variable, or -1 where it was dropped.
  std::vector<int> variable_at;
  /// How often each variable is sent.
  std::vector<int> copies;
  /// Each check's variables, row after row of the base graph.
  IndexLists checks;
  /// The checks of base-graph row r are row_starts[r] up to row_starts[r + 1].
  std::vector<int> row_starts;

  [[nodiscard]] int variables() const { return static_cast<int>(positions.size()); }
  [[nodiscard]] int edges() const { return static_cast<int>(checks.items().size()); }
};

}  // namespace spat
