#include "host/backend/cpu_fold.hpp"

#include <numeric>

namespace spat::cpu {

int choose_fold(const System& system, int lanes, std::size_t cache_bytes) {
  const DecodingGraph& graph = *system.graph;
  // A turn costs the same for any fold, so a graph is folded as far as it goes, or not at all.
  const int most = std::gcd(graph.code.mother().lifting, lanes);
  const std::size_t bytes = sizeof(float) * lanes * (graph.edges() + 2 * graph.variables());
  // Turns cost SPA about a sixth of its time, and min-sum over a quarter, which is more than a
  // small overflow does. Under early stop SPA wins that back, since a frame that has a vector to
  // itself waits for no other.
  const bool spa = system.decoder.rule == Rule::kSpa;
  const bool waits = spa && system.decoder.early_stop && most >= 8;
  return bytes > (spa ? 2 : 3) * cache_bytes || waits ? most : 1;
}

FoldedGraph::FoldedGraph(const DecodingGraph& graph, int fold)
    : graph_(&graph),
      fold_(fold),
      stride_(mother().lifting / fold),
      variable_at_(mother().length(), -1),
      slot_at_(mother().length()) {
  for (const int position : graph.positions) {
    if (variable_at_[position] >= 0) {
      continue;
    }
    const int first = position - position % mother().lifting + position % stride_;
    std::uint32_t missing = 0;
    for (int member = 0; member < fold; ++member) {
      const int own = first + member * stride_;
      variable_at_[own] = variables();
      slot_at_[own] = variables() * fold + member;
      missing |= graph.variable_at[own] < 0 ? 1U << member : 0;
    }
    missing_.push_back(missing);
    information_variables_ += position < mother().systematic_length() ? 1 : 0;
  }
}

std::optional<FoldedGraph::Check> FoldedGraph::check(int row, int index) const {
  Check check{.row = row};
  check.edges.reserve(mother().rows[row].size());
  for (const Circulant circulant : mother().rows[row]) {
    const int position = mother().position(circulant, index);
    const int variable = variable_at_[position];
    const bool parity = position >= mother().systematic_length();
    if (variable < 0 && parity) {
      return std::nullopt;
    }
    if (variable >= 0) {
      const int turn = static_cast<int>(slot_at_[position]) - variable * fold_;
      check.edges.push_back({.variable = variable, .turn = turn});
      const std::uint32_t silent = parity ? missing_[variable] : 0;
      check.dropped |= (silent >> turn | silent << (fold_ - turn)) & ((1U << fold_) - 1);
    }
  }
  return check;
}

}  // namespace spat::cpu
