#pragma once

#include <vector>

#include "spat/curve.hpp"
#include "spat/test_vectors.hpp"

/// Why a decoder has an error floor: the small sets of bits on which it fails.
namespace spat {

/// A set of a bits that are wrong while only b checks are unsatisfied. With b = 0 it is a codeword.
struct TrappingSet {
  /// Ascending, those that are not sent included.
  std::vector<int> positions;
  int unsatisfied = 0;
  /// The sets that the code's symmetry makes of it, itself included.
  int rotations = 1;
  /// Of the floor, for all of those.
  double share = 0;
  /// A frame that ends in it, for the first sets.
  std::optional<DrawnFrame> frame;
};

/// All sets with one a and b.
struct TrappingClass {
  int bits = 0;
  int unsatisfied = 0;
  /// Those that were seen, with their rotations. There may be more.
  int sets = 0;
  double share = 0;
};

struct Floor {
  Curve curve;
  /// The length of a block: Z, or that of the circulants found in a matrix without one.
  int period = 1;
  /// At the curve's last point, by falling share. Where that point is only a bound, every share is
  /// NaN.
  std::vector<TrappingSet> sets;
  std::vector<TrappingClass> classes;
};

/// Measures the curve by importance sampling, and sorts the failures of its last point.
Floor analyse_floor(Simulator& simulator, const System& system, const CurveSettings& settings,
                    const std::function<void(const Point&)>& on_point = {});

}  // namespace spat
