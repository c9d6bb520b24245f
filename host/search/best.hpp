#pragma once

#include <optional>
#include <vector>

#include "spat/search.hpp"

namespace spat {

struct BestSearch {
  Search search;
  /// The best layer order for the standard's pattern, if the order of the result may differ.
  std::optional<std::vector<int>> standard_order;
  bool started_from_standard = false;
};

/// Method::kBest for one code.
BestSearch best_search(Simulator& simulator, const System& start, const System& standard,
                       const SearchSettings& settings);

}  // namespace spat
