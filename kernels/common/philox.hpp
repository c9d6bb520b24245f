#pragma once

#include <cstdint>

#include "kernels/common/portable.hpp"

/// Philox4x32-10 (Salmon et al., "Parallel random numbers: as easy as 1, 2, 3", SC 2011), and
/// the counters that tie its output to frames and positions.
namespace spat::philox {

inline constexpr int kRounds = 10;
inline constexpr std::uint32_t kMultiplier0 = 0xD2511F53;
inline constexpr std::uint32_t kMultiplier1 = 0xCD9E8D57;
inline constexpr std::uint32_t kKeyStep0 = 0x9E3779B9;
inline constexpr std::uint32_t kKeyStep1 = 0xBB67AE85;

struct Words {
  std::uint32_t x, y, z, w;
};

SPAT_PORTABLE std::uint32_t low(std::uint64_t value) { return static_cast<std::uint32_t>(value); }
SPAT_PORTABLE std::uint32_t high(std::uint64_t value) { return low(value >> 32U); }

SPAT_PORTABLE Words generate(Words counter, std::uint64_t key) {
  std::uint32_t key0 = low(key);
  std::uint32_t key1 = high(key);
  for (int round = 0; round < kRounds; ++round) {
    const std::uint64_t first = std::uint64_t{kMultiplier0} * counter.x;
    const std::uint64_t second = std::uint64_t{kMultiplier1} * counter.z;
    counter = {.x = high(second) ^ counter.y ^ key0,
               .y = low(second),
               .z = high(first) ^ counter.w ^ key1,
               .w = low(first)};
    key0 += kKeyStep0;
    key1 += kKeyStep1;
  }
  return counter;
}

SPAT_PORTABLE Words counter_of(std::uint64_t frame, std::uint32_t quad, std::uint32_t stream) {
  return {.x = low(frame), .y = high(frame), .z = quad, .w = stream};
}

/// Gives the noise of positions 4 * quad to 4 * quad + 3, in two frames: the first two words are
/// the even frame's, and the others the odd one's. Keying by position, not by the order of sending,
/// lets rival patterns meet the same noise. QAM counts the axes of its symbols instead.
SPAT_PORTABLE Words noise_counter(std::uint64_t frame, std::uint32_t quad, std::uint32_t stream) {
  return counter_of(frame / 2, quad, stream);
}

/// Each word of noise gives two normals, by the Box-Muller transform. Its top bits are the step of
/// the radius's uniform number. Of the other bits, the first mirrors the angle, which the rest
/// give.
inline constexpr unsigned kAngleBits = 12;
inline constexpr float kRadiusStep = 0x1p-20F;
/// The first steps make the tails, beyond 4.08 sigma. There the middle of the step will not do, and
/// tail_counter() gives the place within it. The tails then reach 8.49 sigma.
inline constexpr std::uint32_t kTailSteps = 256;

/// Its first two words refine those of one frame's noise.
SPAT_PORTABLE Words tail_counter(std::uint64_t frame, std::uint32_t quad, std::uint32_t stream) {
  return counter_of(frame, quad | 0x20000000U, stream);
}

/// Gives the fading of symbols 4 * quad to 4 * quad + 3.
SPAT_PORTABLE Words fading_counter(std::uint64_t frame, std::uint32_t quad, std::uint32_t stream) {
  return counter_of(frame, quad | 0x80000000U, stream);
}

/// Gives the scrambled bits of QAM symbols 16 * number to 16 * number + 15: four bits an axis, from
/// the lowest of the first word on.
SPAT_PORTABLE Words scrambling_counter(std::uint64_t frame, std::uint32_t number,
                                       std::uint32_t stream) {
  return counter_of(frame, number | 0x40000000U, stream);
}

/// Picks the set that importance sampling pushes in a frame.
SPAT_PORTABLE Words push_counter(std::uint64_t frame, std::uint32_t stream) {
  return counter_of(frame, 0x10000000U, stream);
}

/// SplitMix64's output for this step, where a few more random bits are wanted.
SPAT_PORTABLE std::uint64_t mix(std::uint64_t step) {
  std::uint64_t bits = step * 0x9E3779B97F4A7C15ULL;
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9ULL;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBULL;
  return bits ^ bits >> 31U;
}

inline constexpr std::uint32_t kFramesPerWord = 32;

/// Gives information bits 4 * quad to 4 * quad + 3, a word each. A frame takes bit `frame % 32`,
/// so one XOR of words encodes 32 frames.
SPAT_PORTABLE Words information_counter(std::uint64_t frame, std::uint32_t quad,
                                        std::uint32_t stream) {
  return counter_of(frame / kFramesPerWord, quad, stream | 0x80000000U);
}

}  // namespace spat::philox
