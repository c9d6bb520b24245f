#include "host/code/encoding_plan.hpp"

#include <algorithm>
#include <stdexcept>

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
std::vector<EncodingStep> plan_nr_encoding(const MotherCode& mother) {
  std::vector<bool> known(mother.columns);
  std::fill_n(known.begin(), mother.systematic_columns, true);
  std::vector<EncodingStep> steps;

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
    for (Circulant& term : equation) {
      term.shift = (term.shift - unknown.shift + mother.lifting) % mother.lifting;
    }
    known[unknown.column] = true;
    steps.push_back({.column = unknown.column, .terms = std::move(equation)});
  };

  solve(sum_of_core_rows(mother));
  for (const auto& row : mother.rows) {
    solve(row);
  }
  return steps;
}

}  // namespace spat
