#include "host/backend/cpu/fold.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace spat::cpu {

int choose_fold(const System& system, int lanes, std::size_t cache_bytes) {
  const DecodingGraph& graph = *system.graph;
  // A rotation costs the same for any fold, so a graph is folded as far as it goes, or not at all.
  const MotherCode& mother = graph.code.mother();
  // A bundle holds information bits or parity bits, and never both.
  const bool mixes = std::ranges::any_of(
      mother.systematic, [&](int count) { return count != 0 && count != mother.lifting; });
  // Nor do its checks wait for each other.
  const bool in_turn = system.decoder.schedule == Schedule::kLayered && mother.repeats_blocks();
  const int most = mixes || in_turn ? 1 : std::gcd(mother.lifting, lanes);
  const std::size_t bytes = sizeof(float) * lanes * (graph.edges() + 2 * graph.variables());
  // Rotations cost SPA about a sixth of its time, and min-sum over a quarter, which is more than a
  // small overflow does. Under early stop SPA wins that back, since a frame that has a vector to
  // itself waits for no other.
  const bool spa = traits_of(system.decoder.rule).kernel == CheckKernel::kSumProduct;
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
    information_variables_ += mother().is_systematic(position) ? 1 : 0;
  }
}

std::optional<FoldedGraph::Check> FoldedGraph::check(int row, int index) const {
  Check check{.row = row};
  check.edges.reserve(mother().rows[row].size());
  for (const Circulant circulant : mother().rows[row]) {
    const int position = mother().position(circulant, index);
    const int variable = variable_at_[position];
    const bool parity =
        variable < 0 ? !mother().is_systematic(position) : variable >= information_variables_;
    if (variable < 0 && parity) {
      return std::nullopt;
    }
    if (variable >= 0) {
      const int rotation = static_cast<int>(slot_at_[position]) - variable * fold_;
      check.edges.push_back({.variable = variable, .rotation = rotation});
      const std::uint32_t punctured = parity ? missing_[variable] : 0;
      check.dropped |=
          (punctured >> rotation | punctured << (fold_ - rotation)) & ((1U << fold_) - 1);
    }
  }
  return check.edges.empty() ? std::nullopt : std::optional(std::move(check));
}

}  // namespace spat::cpu
