#pragma once

#include <curand_kernel.h>

#include <array>
#include <cmath>
#include <numbers>

#include "kernels/common/philox.hpp"
#include "kernels/cuda/block.cuh"

namespace spat::cuda {

/// cuRAND's stateless Philox4x32-10. It is not documented, so a test holds it to known answers.
SPAT_DEVICE std::array<std::uint32_t, 4> random_words(philox::Words counter, std::uint64_t key) {
  const uint4 words = curand_Philox4x32_10(make_uint4(counter.x, counter.y, counter.z, counter.w),
                                           make_uint2(philox::low(key), philox::high(key)));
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
  const float angle = static_cast<float>(static_cast<std::int32_t>(angle_bits)) *
                      (0x1p-32F * std::numbers::pi_v<float>);
  return {radius * __sinf(angle), ((radius_bits & 1U) != 0 ? -radius : radius) * __cosf(angle)};
}

}  // namespace spat::cuda
