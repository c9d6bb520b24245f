#pragma once

#include <vector>

#include "spat/decoding_graph.hpp"

/// Encoders, as the steps of MotherCode::encoding.
namespace spat {

/// In linear time, for a lifted 5G base graph.
IndexLists plan_nr_encoding(const MotherCode& mother);

struct MatrixEncoding {
  /// For each position.
  std::vector<bool> is_parity;
  IndexLists steps;
  int scratch = 0;
};

/// For any checks on `length` positions. Throws InputError if they are past a limit.
MatrixEncoding plan_matrix_encoding(const IndexLists& checks, int length);

/// The steps that a graph needs, without what it has dropped. `place` renumbers a position, or one
/// of the encoder's own past the codeword. It gives -1 for a bit that is always 0 and has no place.
template <class Place>
IndexLists kept_encoding(const DecodingGraph& graph, const Place& place) {
  const MotherCode& mother = graph.code.mother();
  const auto is_kept = [&, length = mother.length()](int position) {
    return (position >= length || graph.variable_at[position] >= 0) &&
           static_cast<int>(place(position)) != -1;
  };
  IndexLists steps;
  std::vector<int> kept;
  for (int step = 0; step < mother.encoding.size(); ++step) {
    if (!is_kept(mother.encoding[step].front())) {
      continue;
    }
    kept.clear();
    for (const int position : mother.encoding[step]) {
      if (is_kept(position)) {
        kept.push_back(static_cast<int>(place(position)));
      }
    }
    steps.add(kept);
  }
  return steps;
}

/// Sets MotherCode::leaves, and puts each leaf in its place.
void place_leaves(MotherCode& mother, std::vector<int> leaves);

}  // namespace spat
