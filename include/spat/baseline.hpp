#pragma once

#include <vector>

#include "spat/job.hpp"

/// What a pattern is measured against: the standard's code of its k and n, or a matrix's own
/// pattern. It takes nothing else from the pattern.
namespace spat {

/// Where a baseline departs from the standard's choices. 0 keeps each.
struct BaselineChoice {
  int base_graph = 0;
  int lifting = 0;
  int buffer_bits = 0;
  /// Of the first retransmissions. The others have the usual versions.
  std::vector<int> versions;
};

/// It has as many transmissions as `code`.
Code baseline_code(const Code& code, const BaselineChoice& choice = {});

/// That code with the system's decoder and link. A layer order, and weights by layer, stay only on
/// their own base graph.
System baseline_of(const System& system, const BaselineChoice& choice = {});

}  // namespace spat
