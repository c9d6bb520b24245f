#pragma once

#include <array>
#include <cmath>

#include "kernels/common/parameters.hpp"
#include "kernels/common/philox.hpp"
#include "kernels/cuda/basics.cuh"

namespace spat::cuda {

SPAT_DEVICE std::array<std::uint32_t, 4> random_words(philox::Words counter, std::uint64_t key) {
  const philox::Words words = philox::generate(counter, key);
  return {words.x, words.y, words.z, words.w};
}

/// Above 0 and up to 1, from the top 31 bits.
SPAT_DEVICE float uniform_of(std::uint32_t bits) {
  return fmaf(static_cast<float>(bits >> 1U), 0x1p-31F, 0x1p-32F);
}

/// The CPU's transform of the same bits, so that both back ends draw the same frames.
SPAT_DEVICE std::array<float, 2> box_muller(std::uint32_t radius_bits, std::uint32_t angle_bits,
                                            float variance) {
  const float uniform = uniform_of(radius_bits);
  // The fast logarithm may be a hair positive just under 1.
  const float radius = sqrtf(2 * variance * fabsf(__logf(uniform)));
  constexpr float kAngleStep = 0x1.921FB6p-31F;  // pi / 2^32
  const float angle = static_cast<float>(static_cast<std::int32_t>(angle_bits)) * kAngleStep;
  return {radius * __sinf(angle), ((radius_bits & 1U) != 0 ? -radius : radius) * __cosf(angle)};
}

/// The noise of positions, or axes, 4 * quad to 4 * quad + 3.
SPAT_DEVICE std::array<float, 4> noise_of(const Transmission& link, std::uint64_t frame,
                                          std::uint32_t quad, float variance) {
  const auto words = random_words(philox::noise_counter(frame, quad, link.stream), link.seed);
  const auto first = box_muller(words[0], words[1], variance);
  const auto second = box_muller(words[2], words[3], variance);
  return {first[0], first[1], second[0], second[1]};
}

}  // namespace spat::cuda
