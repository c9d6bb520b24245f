#pragma once

#include <vector>

#include "spat/mother_code.hpp"

namespace spat::importance {

/// A rotation that maps a mother code onto itself, and moves every position.
struct Symmetry {
  /// Returns whether each cycle is a run of positions, as a circulant's is.
  [[nodiscard]] bool is_by_blocks() const;

  /// The length of every cycle. It is 1 where no rotation was found.
  int period = 1;
  /// All positions, cycle after cycle.
  std::vector<int> cycles;
};

/// Returns that of the circulants. A matrix without a Z often holds a quasi-cyclic code all the
/// same, perhaps with its columns in another order, so it is searched for one.
Symmetry symmetry_of(const MotherCode& mother);

}  // namespace spat::importance
