#include "host/search/peeling.hpp"

#include <algorithm>
#include <span>
#include <vector>

namespace spat {

bool can_decode(const System& system) {
  const DecodingGraph& graph = *system.graph;
  const bool layered = system.decoder.schedule == Schedule::kLayered;
  const std::vector<int> rows = complete_layer_order(system.decoder.layer_order,
                                                     static_cast<int>(graph.row_starts.size()) - 1);
  std::vector<int> known = graph.copies;
  const auto is_done = [&] {
    return std::ranges::count(std::span(known).first(graph.code.k()), 0) == 0;
  };
  std::vector<int> before;
  for (int iteration = 0; iteration < system.decoder.iterations && known != before && !is_done();
       ++iteration) {
    before = known;
    const std::vector<int>& seen = layered ? known : before;
    const auto is_erased = [&](int variable) { return seen[variable] == 0; };
    for (const int row : rows) {
      for (int check = graph.row_starts[row]; check < graph.row_starts[row + 1]; ++check) {
        if (std::ranges::count_if(graph.checks[check], is_erased) == 1) {
          known[*std::ranges::find_if(graph.checks[check], is_erased)] = 1;
        }
      }
    }
  }
  return is_done();
}

}  // namespace spat
