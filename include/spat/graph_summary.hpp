#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "spat/decoding_graph.hpp"

namespace spat {

/// The figures by which Tanner graphs are compared.
struct GraphSummary {
  /// The length of the shortest cycle; missing if there is none.
  std::optional<int> girth;
  /// The exact numbers of cycles of lengths 4, 6 and 8. One is missing where a dense graph has too
  /// many to count in a few seconds.
  std::map<int, std::optional<std::uint64_t>> cycles;
  /// How many nodes have each degree.
  std::map<int, int> variable_degrees;
  std::map<int, int> check_degrees;
};

GraphSummary summarize(const DecodingGraph& graph);

}  // namespace spat
