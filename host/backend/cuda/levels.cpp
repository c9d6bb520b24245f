#include "host/backend/cuda/levels.hpp"

#include <algorithm>

namespace spat::cuda {

Levels::Levels(const IndexLists& steps, int items, Writes writes) {
  // For each item, the first level at which it may be read, and written.
  std::vector<int> readable(items);
  std::vector<int> writable(items);
  IndexLists levels;
  int count = 0;
  for (int index = 0; index < steps.size(); ++index) {
    const std::span<const int> step = steps[index];
    const auto written =
        writes == Writes::kAll ? step : step.first(writes == Writes::kFirst ? 1 : 0);
    int level = 0;
    for (const int item : step) {
      level = std::max(level, readable[item]);
    }
    for (const int item : written) {
      level = std::max(level, writable[item]);
    }
    for (const int item : step) {
      writable[item] = std::max(writable[item], level + 1);
    }
    for (const int item : written) {
      readable[item] = level + 1;
    }
    levels.add({&level, 1});
    count = std::max(count, level + 1);
  }
  by_level_ = levels.transposed(count);
}

std::vector<Level> Levels::table(std::uint32_t threads) const {
  std::vector<Level> levels;
  std::uint32_t first = 0;
  for (int level = 0; level < count(); ++level) {
    const auto size = static_cast<std::uint32_t>(by_level_[level].size());
    const std::uint32_t stride = size == 1 ? 1 : threads;
    if (levels.empty() || stride != 1 || levels.back().stride != 1) {
      levels.push_back({.first = first, .stride = stride});
    }
    levels.back().end = first += size;
  }
  return levels;
}

}  // namespace spat::cuda
