#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/backend/bias.hpp"
#include "host/montecarlo/importance/tilts.hpp"

namespace spat::importance {

/// A set to push, under each of its first `rotations` rotations with the same probability.
struct RotatedSet {
  std::vector<Member> members;
  int rotations = 1;
};

/// The set under one run of its rotations.
RotatedSet rotated_set(const Geometry& geometry, std::span<const Member> members, Rotations run);

/// The noise that a push of strength 1 adds, in standard deviations, for a label by the boundary.
double reach_of(const Geometry& geometry, const Tilts& tilts, int position);

/// One tilt, without pushes; null for tilt 0.
std::shared_ptr<const Bias> tilt_bias(const Tilts& tilts, int tilt);

/// The same with these sets, which it picks in proportion to their shares.
std::shared_ptr<const Bias> set_bias(const Geometry& geometry, const Tilts& tilts, int tilt,
                                     std::span<const RotatedSet> sets,
                                     std::span<const double> shares);

}  // namespace spat::importance
