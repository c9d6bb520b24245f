#pragma once

#include <array>

#include "kernels/cuda/block.cuh"

/// One iteration of each schedule, for any rule. Both end with a barrier.
namespace spat::cuda {

/// Gives the rule the weight of an iteration and of the row that `row_number` returns, if it has a
/// table of them.
template <class Block, class RowNumber>
SPAT_DEVICE void follow_weights(const Block& block, typename Block::Rule& rule, int iteration,
                                const RowNumber& row_number) {
  if constexpr (Block::Rule::kTakesWeights) {
    if (const WeightTable& weights = block.piece.decoder.weights; weights.values != nullptr) {
      rule.set_weight(fetch(weights.at(iteration, static_cast<int>(row_number()))));
    }
  }
}

/// Updates this thread's check of one row. A layered update also moves the posteriors.
template <bool kLayered, int kDegree, class Block>
SPAT_DEVICE auto update_check(const Block& block, const typename Block::Rule& rule,
                              const EdgePair* edges, typename Block::Value leaf) {
  using Rule = Block::Rule;
  using Value = Block::Value;
  std::array<Place, kDegree> places;
#pragma unroll
  for (int edge = 0; edge < kDegree; edge += 2) {
    const EdgePair pair = fetch(edges + edge / 2);
    places[edge] = block.state.locate(pair.first);
    if (edge + 1 < kDegree) {
      places[edge + 1] = block.state.locate(pair.second);
    }
  }
  std::array<Value, kDegree> inputs;
  std::array<Value, kDegree> extrinsics;
#pragma unroll
  for (int edge = 0; edge < kDegree; ++edge) {
    const Value belief = block.at(places[edge].variable);
    const Value old = block.at(places[edge].message);
    inputs[edge] = Rule::check_input(belief, old);
    if constexpr (kLayered) {
      extrinsics[edge] = rule.subtract(belief, old);
    }
  }
  return rule.update(leaf, inputs, [&](std::size_t edge, Value message) {
    block.at(places[edge].message) = message;
    if constexpr (kLayered) {
      block.at(places[edge].variable) = rule.saturate(Rule::add(extrinsics[edge], message));
    }
  });
}

/// Picks the unrolled code for the row's degree. The whole block takes the same branch.
template <bool kLayered, int kLeast, int kMost, class Block>
SPAT_DEVICE Block::Rule::CheckState update_row(const Block& block, const typename Block::Rule& rule,
                                               const EdgePair* edges, typename Block::Value leaf,
                                               int degree) {
  if constexpr (kLeast == kMost) {
    return update_check<kLayered, kLeast>(block, rule, edges, leaf);
  } else if (constexpr int kMiddle = (kLeast + kMost) / 2; degree <= kMiddle) {
    return update_row<kLayered, kLeast, kMiddle>(block, rule, edges, leaf, degree);
  } else {
    return update_row<kLayered, kMiddle + 1, kMost>(block, rule, edges, leaf, degree);
  }
}

/// Updates one check of any degree, by passes over the places of its edges.
template <bool kLayered, class Block, class ForEachPlace>
SPAT_DEVICE auto update_in_passes(const Block& block, const typename Block::Rule& rule,
                                  typename Block::Value leaf, const ForEachPlace& for_each_place) {
  using Rule = Block::Rule;
  const auto summary = rule.summarize(leaf, [&](const auto& take) {
    for_each_place([&](Place place) {
      take(Rule::check_input(block.at(place.variable), block.at(place.message)));
    });
  });
  for_each_place([&](Place place) {
    const auto belief = block.at(place.variable);
    const auto old = block.at(place.message);
    const auto message = Rule::message_to(Rule::check_input(belief, old), summary);
    block.at(place.message) = message;
    if constexpr (kLayered) {
      block.at(place.variable) = rule.saturate(Rule::add(rule.subtract(belief, old), message));
    }
  });
  return summary;
}

template <bool kLayered, int kMostDegree, class Block>
SPAT_DEVICE Block::Rule::CheckState update_any_row(const Block& block,
                                                   const typename Block::Rule& rule, Row row,
                                                   typename Block::Value leaf) {
  const EdgePair* const edges = block.graph.edges.items + row.first_pair;
  if constexpr (Block::Rule::kUnrolls) {
    if (kMostDegree == kNarrowDegree || row.degree <= kWideDegree) {
      return row.degree == 0 ? rule.state_without_edges(leaf)
                             : update_row<kLayered, 1, kMostDegree>(block, rule, edges, leaf,
                                                                    static_cast<int>(row.degree));
    }
  }
  return Block::Rule::state_from(
      update_in_passes<kLayered>(block, rule, leaf, [&](const auto& visit) {
#pragma unroll 1
        for (std::uint32_t edge = 0; edge < row.degree; ++edge) {
          const EdgePair* const pair = edges + edge / 2;
          visit(block.state.locate(fetch(edge % 2 == 0 ? &pair->first : &pair->second)));
        }
      }));
}

/// With `for_syndrome`, it also records each leaf's decision. Returns whether one of this thread's
/// checks had a conflict.
template <bool kLayered, int kMostDegree, class Block>
SPAT_DEVICE bool update_rows(const Block& block, typename Block::Rule& rule, int iteration,
                             bool for_syndrome) {
  const Table<Row> rows = block.graph.rows;
  bool conflict = false;
#pragma unroll 1
  for (std::uint32_t index = 0; index < rows.size; ++index) {
    const Row row = fetch(rows.items + index);
    if (kLayered && row.waits != 0) {
      __syncthreads();
    }
    if (!block.role.is_active()) {
      continue;
    }
    follow_weights(block, rule, iteration, [&] { return row.number; });
    const auto leaf = block.slots(row.leaf_slot)[0];
    const auto check_state = update_any_row<kLayered, kMostDegree>(block, rule, row, leaf);
    conflict = conflict || Block::Rule::is_conflict(leaf, check_state);
    if (for_syndrome && row.leaf_slot != 0) {
      block.own_bits(row.leaf_column) =
          Block::Lanes::less(Block::Rule::leaf_margin(leaf, check_state), Block::Lanes::splat(0));
    }
  }
  __syncthreads();
  return conflict;
}

/// Flooding's second half: each posterior is its channel value and its messages.
template <class Block>
SPAT_DEVICE void update_columns(const Block& block, const typename Block::Rule& rule,
                                std::uint32_t first, std::uint32_t end) {
  const Column* const columns = block.graph.columns.items;
#pragma unroll 1
  for (std::uint32_t index = first; block.role.is_active() && index < end; ++index) {
    const Column column = fetch(columns + index);
    const auto slots = block.slots(column.slot);
    auto belief = slots[1];
#pragma unroll 4
    for (int edge = 0; edge < column.degree; ++edge) {
      belief = Block::Rule::add(belief, slots[2 + edge]);
    }
    slots[0] = rule.saturate(belief);
  }
  __syncthreads();
}

}  // namespace spat::cuda
