#pragma once

#include "kernels/cuda/schedules.cuh"

/// The checks of a scattered graph, which have any degree.
namespace spat::cuda {

/// Shows the place of each edge of one check.
template <class Block, class Visit>
SPAT_DEVICE void for_each_place(const Block& block, ScatteredCheck check, const Visit& visit) {
  const Edge* const edges = block.graph.check_edges.items + check.first_edge;
  const std::uint32_t codeword = block.state.first() + block.role.codeword * kSlotBytes;
#pragma unroll 2
  for (std::uint32_t index = 0; index < check.degree; ++index) {
    const Edge edge = fetch(edges + index);
    visit(Place{.variable = codeword + edge.variable,
                .message = codeword + edge.variable + edge.to_message});
  }
}

/// One iteration's check updates. With `for_syndrome`, it also records each leaf's decision. It
/// ends with a barrier, and returns whether one of this thread's checks had a conflict.
template <bool kLayered, class Block>
SPAT_DEVICE bool update_scattered(const Block& block, typename Block::Rule& rule, int iteration,
                                  bool for_syndrome) {
  using Rule = Block::Rule;
  using Lanes = Block::Lanes;
  const std::uint32_t codeword = block.role.codeword;
  bool conflict = false;
  for_each_in(block.graph.check_levels, block.role, [&](std::uint32_t number) {
    follow_weights(block, rule, iteration,
                   [&] { return fetch(block.graph.check_rows.items + number); });
    const ScatteredCheck check = fetch(block.graph.checks.items + number);
    const auto leaf = block.at(block.state.first() + codeword * kSlotBytes + check.leaf_input);
    const auto summary = update_in_passes<kLayered>(
        block, rule, leaf, [&](const auto& visit) { for_each_place(block, check, visit); });
    conflict = conflict || Rule::is_conflict(leaf, summary);
    if (for_syndrome && check.leaf_input != 0) {
      block.bits()[check.leaf_bit + codeword] =
          Lanes::less(Rule::leaf_margin(leaf, Rule::state_from(summary)), Lanes::splat(0));
    }
  });
  return conflict;
}

/// Those of the `asked` frames in which one of this thread's share of the checks fails.
template <class Block>
SPAT_DEVICE unsigned failing_scattered(const Block& block, unsigned asked) {
  unsigned failing = 0;
  for (std::uint32_t number = block.role.index;
       number < block.graph.checks.size && failing != asked; number += block.graph.lifting) {
    const ScatteredCheck check = fetch(block.graph.checks.items + number);
    unsigned odd = check.leaf_input != 0 ? block.bits()[check.leaf_bit + block.role.codeword] : 0;
    for_each_place(block, check, [&](Place place) {
      odd ^= Block::Lanes::less(block.at(place.variable), Block::Rule::erasure());
    });
    failing |= odd & asked;
  }
  return failing;
}

}  // namespace spat::cuda
