#include "spat/decoding_graph.hpp"

#include <algorithm>
#include <utility>

#include "host/code/encoding.hpp"
#include "spat/block_pattern.hpp"

namespace spat {
namespace {

// An unsent parity bit of degree 1 tells its check nothing, ever, so the check is silent too.
std::vector<bool> silent_positions(const MotherCode& mother, const std::vector<int>& copies) {
  std::vector<bool> silent(mother.length());
  for (const int leaf : mother.leaves) {
    for (int offset = 0; leaf >= 0 && offset < mother.lifting; ++offset) {
      const int position = leaf * mother.lifting + offset;
      silent[position] = copies[position] == 0;
    }
  }
  return silent;
}

std::shared_ptr<const MotherCode> pruned_mother(const Code& code) {
  if (code.mother().is_5g()) {
    return code.shared_mother();
  }
  const BlockPattern pattern = BlockPattern::of(code);
  const std::vector<int> leaves = pattern.leaves();
  if (leaves == code.mother().leaves) {
    return code.shared_mother();
  }
  auto pruned = std::make_shared<MotherCode>(code.mother());
  for (std::size_t row = 0; row < leaves.size(); ++row) {
    if (!pattern.keeps(leaves[row])) {
      pruned->rows[row] = {{.column = leaves[row]}};
    }
  }
  place_leaves(*pruned, leaves);
  return pruned;
}

}  // namespace

DecodingGraph::DecodingGraph(Code source)
    : code(std::move(source)), mother(pruned_mother(code)), positions(code.information()) {
  const std::vector<int> sent_copies = code.copies();
  const std::vector<bool> silent = silent_positions(*mother, sent_copies);

  for (int block = 0; block < mother->columns; ++block) {
    for (int position = block * mother->lifting + mother->systematic[block];
         position < (block + 1) * mother->lifting; ++position) {
      if (!silent[position]) {
        positions.push_back(position);
      }
    }
  }
  variable_at.assign(mother->length(), -1);
  for (int variable = 0; variable < variables(); ++variable) {
    variable_at[positions[variable]] = variable;
    copies.push_back(sent_copies[positions[variable]]);
  }

  std::vector<int> members;
  row_starts.push_back(0);
  for (const auto& row : mother->rows) {
    for (int index = 0; index < mother->lifting; ++index) {
      members.clear();
      bool carries_nothing = false;
      for (const Circulant circulant : row) {
        const int position = mother->position(circulant, index);
        carries_nothing = carries_nothing || silent[position];
        if (variable_at[position] >= 0) {
          members.push_back(variable_at[position]);
        }
      }
      if (!carries_nothing && !members.empty()) {
        checks.add(members);
      }
    }
    row_starts.push_back(checks.size());
  }
}

}  // namespace spat
