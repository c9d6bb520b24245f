#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/common/bias.hpp"
#include "kernels/common/parameters.hpp"

/// The loops that weigh one biased frame. Their lanes are its positions, or a set's rotations.
namespace spat::cpu {

/// Arrays that are read by whole vectors have this many floats to spare at their end.
inline constexpr std::size_t kSpareFloats = 16;

/// The number of values, their sum, and the sum of their squares.
using Moments = std::array<float, 3>;

/// The log likelihood ratio of a push with strength s is constant + s (linear - s square), at each
/// position. A block of these arrays stands twice in a row, so rotations never wrap around.
struct PushTerms {
  /// Null where the axes have one label. `square` is then the same in all rotations of a set.
  const float* constant;
  const float* linear;
  const float* square;
};

/// No set's likelihood ratio counts as more than e to this power, which keeps sums within f32.
inline constexpr float kLargestLogRatio = 70;

struct Weighing {
  /// The standard normals of these quads in Transmission::first_frame, by their position or axis.
  void (*draw)(const Transmission&, std::span<const std::uint32_t> quads, float* noise);
  void (*map)(const NoiseMap&, std::span<float> values);
  /// Of the values under each knot, and then of all.
  std::array<Moments, kKnots + 1> (*moments)(const std::array<float, kKnots>& knots,
                                             std::span<const float> values);
  /// For each set: the sum of its likelihood ratios over its rotations.
  void (*set_ratios)(const BiasTables&, const PushTerms&, float* sums);
};

/// With the fastest instruction set that runs.
const Weighing& weighing();

}  // namespace spat::cpu
