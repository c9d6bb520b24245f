#include "host/backend/cuda/fast/circulant_encoder.hpp"

#include <algorithm>
#include <map>

namespace spat::cuda::fast {
namespace {

/// The parity edges of each row without a leaf.
using Equations = std::map<int, std::vector<Edge>>;

Equations equations_of(const Spec& spec) {
  Equations equations;
  for (int index = 0; index < spec.form.rows; ++index) {
    if (const Row& row = spec.rows[index]; !row.has_leaf) {
      std::ranges::copy_if(std::span(spec.edges).subspan(row.first_edge, row.degree),
                           std::back_inserter(equations[index]),
                           [&](Edge edge) { return edge.column >= spec.form.information_columns; });
    }
  }
  return equations;
}

/// What is left once each equation with a column of its own is taken out, again and again.
Equations core_of(Equations equations) {
  for (bool shrinks = true; shrinks;) {
    std::map<int, int> degrees;
    for (const auto& [row, edges] : equations) {
      for (const Edge edge : edges) {
        ++degrees[edge.column];
      }
    }
    shrinks = std::erase_if(equations, [&](const auto& equation) {
                return std::ranges::any_of(equation.second,
                                           [&](Edge edge) { return degrees[edge.column] == 1; });
              }) != 0;
  }
  return equations;
}

// Over GF(2), equal circulants cancel.
std::vector<Edge> sum_of(const Equations& equations) {
  std::vector<Edge> sum;
  for (const auto& [row, edges] : equations) {
    for (const Edge edge : edges) {
      const auto is_equal = [&](Edge other) {
        return other.column == edge.column && other.shift == edge.shift;
      };
      if (std::erase_if(sum, is_equal) == 0) {
        sum.push_back(edge);
      }
    }
  }
  return sum;
}

}  // namespace

void plan_circulant_encoder(Spec& spec) {
  const MotherCode& mother = *spec.purpose.family.mother;
  if (std::ranges::any_of(mother.systematic,
                          [&](int bits) { return bits % mother.lifting != 0; })) {
    return;
  }
  Equations equations = equations_of(spec);
  std::vector<Step> steps;
  const auto solve = [&](int row, Edge parity) {
    steps.push_back({.row = row, .parity = parity});
    for (auto& [other, edges] : equations) {
      std::erase_if(edges, [&](Edge edge) { return edge.column == parity.column; });
    }
  };
  const Equations core = core_of(equations);
  if (const std::vector<Edge> sum = sum_of(core); sum.size() == 1) {
    solve(Step::kCore, sum.front());
  }
  while (std::ssize(steps) < spec.form.columns - spec.form.information_columns) {
    const auto next = std::ranges::find_if(
        equations, [](const auto& equation) { return equation.second.size() == 1; });
    if (next == equations.end()) {
      return;
    }
    solve(next->first, next->second.front());
  }
  for (const auto& [row, edges] : core) {
    spec.rows[row].in_core = true;
  }
  spec.form.encodes_by_circulant = true;
  spec.form.steps = static_cast<int>(steps.size());
  spec.steps = std::move(steps);
}

}  // namespace spat::cuda::fast
