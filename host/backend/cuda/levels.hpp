#pragma once

#include <algorithm>
#include <vector>

#include "kernels/cuda/tables.hpp"
#include "spat/index_lists.hpp"

namespace spat::cuda {

/// Steps sorted into levels, whose steps may run side by side, with the result of the given order.
class Levels {
 public:
  enum class Writes : std::uint8_t { kNothing, kFirst, kAll };

  /// Each step reads all the items in its list, which are below `items`, and writes some.
  Levels(const IndexLists& steps, int items, Writes writes);

  /// The steps, level after level.
  [[nodiscard]] const std::vector<int>& order() const { return by_level_.items(); }
  [[nodiscard]] int count() const { return by_level_.size(); }

  /// For this many threads. A chain of levels with one step each goes to one thread.
  [[nodiscard]] std::vector<Level> table(std::uint32_t threads) const;

 private:
  IndexLists by_level_;
};

/// The columns written since the last barrier.
class Hazards {
 public:
  explicit Hazards(std::size_t columns) : written_(columns) {}

  /// Whether a step that reads these columns needs a barrier first. If so, it is taken as placed.
  bool must_wait_for(const std::vector<int>& columns) {
    const bool waits = std::ranges::any_of(columns, [&](int column) { return written_[column]; });
    if (waits) {
      written_.assign(written_.size(), false);
    }
    return waits;
  }
  void write(int column) { written_[column] = true; }

 private:
  std::vector<bool> written_;
};

}  // namespace spat::cuda
