#pragma once

#include <vector>

#include "host/search/design.hpp"
#include "spat/graph_design.hpp"

/// The first graphs of a design, where none is given.
namespace spat {

/// What annealing does not change.
struct GraphShape {
  int lifting = 0;
  int information_columns = 0;
  int core_rows = 0;
  /// The first so many information columns, and parity columns of the core, are never sent.
  int punctured_information = 0;
  int punctured_parity = 0;
};

/// Those worth trying, in a list for each Z. Empty if the brief allows none.
std::vector<std::vector<GraphShape>> shapes_for(const DesignBrief& brief);

/// With few entries at random, whose shifts are open.
Design random_graph(const DesignBrief& brief, const GraphShape& shape, Rng& rng);

}  // namespace spat
