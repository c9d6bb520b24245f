#pragma once

#include <vector>

#include "spat/search.hpp"

namespace spat {

/// Method::kBest for one code. Adds the baselines that the result calls for, besides `standard`.
Search best_search(Simulator& simulator, const System& start, const System& standard,
                   const SearchSettings& settings, std::vector<Baseline>& baselines);

}  // namespace spat
