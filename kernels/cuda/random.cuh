#pragma once

#include <array>
#include <cmath>

#include "kernels/common/parameters.hpp"
#include "kernels/cuda/basics.cuh"
#include "kernels/cuda/generator.cuh"

namespace spat::cuda {

SPAT_DEVICE std::array<std::uint32_t, 4> random_words(philox::Words counter, std::uint64_t key) {
  const philox::Words words = philox_words(counter, key);
  return {words.x, words.y, words.z, words.w};
}

/// Above 0 and up to 1, from the top 31 bits.
SPAT_DEVICE float uniform_of(std::uint32_t bits) {
  return fmaf(static_cast<float>(bits >> 1U), 0x1p-31F, 0x1p-32F);
}

/// The CPU's transform of the same bits, so that both back ends draw the same frames. `word` is the
/// first or second of a frame's quad, as `pair` says.
SPAT_DEVICE std::array<float, 2> box_muller(const Transmission& link, std::uint64_t frame,
                                            std::uint32_t quad, std::uint32_t pair,
                                            std::uint32_t word, float variance) {
  const std::uint32_t step = word >> philox::kAngleBits;
  float within = philox::kRadiusStep / 2;
  if (step < philox::kTailSteps) {
    const auto fine = random_words(philox::tail_counter(frame, quad, link.stream), link.seed);
    within = uniform_of(pair == 0 ? fine[0] : fine[1]) * philox::kRadiusStep;
  }
  const float uniform = fmaf(static_cast<float>(step), philox::kRadiusStep, within);
  // The fast logarithm may be a hair positive just under 1.
  const float radius = sqrtf(2 * variance * fabsf(__logf(uniform)));
  constexpr float kAngleUnit = 0x1.921FB6p-31F;  // pi / 2^32
  constexpr std::uint32_t kMirror = 1U << (philox::kAngleBits - 1);
  const std::uint32_t middle = word << (33 - philox::kAngleBits) | 1U << (32 - philox::kAngleBits);
  const float angle = static_cast<float>(static_cast<std::int32_t>(middle)) * kAngleUnit;
  return {radius * __sinf(angle), ((word & kMirror) != 0 ? -radius : radius) * __cosf(angle)};
}

/// The noise of positions, or axes, 4 * quad to 4 * quad + 3, in the frames from `frame` on. Two
/// frames start at an even one, and share their call of the generator.
template <std::uint32_t kFrames>
SPAT_DEVICE std::array<std::array<float, 4>, kFrames> noise_of(const Transmission& link,
                                                               std::uint64_t frame,
                                                               std::uint32_t quad, float variance) {
  const auto words = random_words(philox::noise_counter(frame, quad, link.stream), link.seed);
  std::array<std::array<float, 4>, kFrames> noise;
#pragma unroll
  for (std::uint32_t lane = 0; lane < kFrames; ++lane) {
    const bool is_odd = kFrames == 1 ? frame % 2 != 0 : lane != 0;
    const auto first =
        box_muller(link, frame + lane, quad, 0, is_odd ? words[2] : words[0], variance);
    const auto second =
        box_muller(link, frame + lane, quad, 1, is_odd ? words[3] : words[1], variance);
    noise[lane] = {first[0], first[1], second[0], second[1]};
  }
  return noise;
}

}  // namespace spat::cuda
