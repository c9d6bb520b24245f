#include <algorithm>
#include <stdexcept>

#include "host/code/encoding.hpp"

namespace spat {
namespace {

constexpr int kCoreRows = 4;

// Over GF(2), equal circulants cancel.
std::vector<Circulant> sum_of_core_rows(const MotherCode& mother) {
  std::vector<Circulant> sum;
  for (int row = 0; row < kCoreRows; ++row) {
    for (const Circulant circulant : mother.rows[row]) {
      if (std::erase(sum, circulant) == 0) {
        sum.push_back(circulant);
      }
    }
  }
  return sum;
}

}  // namespace

// The four core rows add up to an equation in the first parity block alone. After that, each row
// in natural order holds at most one block that is not yet known.
IndexLists plan_nr_encoding(const MotherCode& mother) {
  std::vector<bool> known(mother.columns);
  std::fill_n(known.begin(), mother.systematic_columns, true);
  IndexLists steps;
  std::vector<int> step;

  const auto solve = [&](std::vector<Circulant> equation) {
    const auto is_unknown = [&](Circulant circulant) { return !known[circulant.column]; };
    const auto found = std::ranges::find_if(equation, is_unknown);
    if (found == equation.end()) {
      return;
    }
    const Circulant unknown = *found;
    if (std::erase_if(equation, is_unknown) != 1) {
      throw std::logic_error("the parity part lacks the 5G structure");
    }
    known[unknown.column] = true;
    for (int index = 0; index < mother.lifting; ++index) {
      step.assign(1, mother.position(unknown, index));
      for (const Circulant term : equation) {
        step.push_back(mother.position(term, index));
      }
      steps.add(step);
    }
  };

  solve(sum_of_core_rows(mother));
  for (const auto& row : mother.rows) {
    solve(row);
  }
  return steps;
}

}  // namespace spat
