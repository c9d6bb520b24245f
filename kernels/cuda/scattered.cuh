#pragma once

#include "kernels/cuda/schedules.cuh"

/// The checks of a scattered graph, which have any degree.
namespace spat::cuda {

/// Shows the place of each edge of one check.
template <class Block, class Visit>
SPAT_DEVICE void for_each_place(const Block& block, std::uint32_t number, const Visit& visit) {
  const ScatteredCheck check = fetch(block.graph.checks.items + number);
  const Edge* const edges = block.graph.check_edges.items + check.first_edge;
  const std::uint32_t codeword = block.state.first() + block.role.codeword * kSlotBytes;
#pragma unroll 2
  for (std::uint32_t index = 0; index < check.degree; ++index) {
    const Edge edge = fetch(edges + index);
    visit(Place{.variable = codeword + edge.variable,
                .message = codeword + edge.variable + edge.to_message});
  }
}

/// One iteration's check updates. It ends with a barrier, and returns whether one of this thread's
/// had a conflict.
template <bool kLayered, class Block>
SPAT_DEVICE bool update_scattered(const Block& block, typename Block::Rule& rule, int iteration) {
  using Rule = Block::Rule;
  bool conflict = false;
  for_each_in(block.graph.check_levels, block.role, [&](std::uint32_t check) {
    follow_weights(block, rule, iteration,
                   [&] { return fetch(block.graph.check_rows.items + check); });
    const auto summary =
        update_in_passes<kLayered>(block, rule, Rule::no_leaf_input(),
                                   [&](const auto& visit) { for_each_place(block, check, visit); });
    conflict = conflict || Rule::is_conflict(Rule::no_leaf_input(), summary);
  });
  return conflict;
}

/// Those of the `asked` frames in which one of this thread's share of the checks fails.
template <class Block>
SPAT_DEVICE unsigned failing_scattered(const Block& block, unsigned asked) {
  unsigned failing = 0;
  for (std::uint32_t check = block.role.index; check < block.graph.checks.size && failing != asked;
       check += block.graph.lifting) {
    unsigned odd = 0;
    for_each_place(block, check, [&](Place place) {
      odd ^= Block::Lanes::less(block.at(place.variable), Block::Rule::erasure());
    });
    failing |= odd & asked;
  }
  return failing;
}

}  // namespace spat::cuda
