#pragma once

#include <cstdint>

#include "kernels/common/portable.hpp"

/// The Gray mapping of TS 38.211 clause 5.1, on one real axis. Bit i of a symbol is bit i / 2 of
/// axis i % 2.
///
/// Frames are scrambled with random bits, so the labels sent are uniform whatever the codeword. The
/// kernels therefore draw the labels, and descramble by giving each LLR its code bit's sign. The
/// mapping is symmetric, so only the bits that set an amplitude's magnitude need be drawn.
namespace spat {

inline constexpr int kMostBitsPerAxis = 5;

/// An odd number. Bit 0 of `label` gives its sign.
SPAT_PORTABLE constexpr int amplitude_of(std::uint32_t label, int bits) {
  int magnitude = 1;
  for (int bit = bits - 1; bit > 0; --bit) {
    magnitude = (1 << (bits - bit)) + ((label >> bit & 1U) != 0 ? magnitude : -magnitude);
  }
  return (label & 1U) != 0 ? -magnitude : magnitude;
}

/// Times the SNR, it is 1 / sigma^2 on the scale of those amplitudes.
SPAT_PORTABLE constexpr float precision_per_snr(int bits) {
  return 3.0F / static_cast<float>((1 << 2 * bits) - 1);
}

/// The exact demapper counts no amplitude as less likely than e to this power times the likeliest,
/// which keeps it within f32.
inline constexpr float kLeastMetric = -80;
/// That would cut off large LLRs. Past this one, each value of the bit is taken to have the
/// likelihood of its nearest amplitude alone.
inline constexpr float kMaxLogLlr = 64;

/// Max-log LLRs have a closed form. Let u be half the received amplitude. The sign bit has the LLR
/// 2 m (2 |u| + 1 - m) / sigma^2 with the sign of u, where m = ceil(|u|) numbers the nearest
/// amplitude on that side, up to amplitudes_a_side(). The next bit is the sign bit of a mapping
/// half as wide, with amplitudes_a_side() / 2 - |u| for u; and so on.
SPAT_PORTABLE constexpr float amplitudes_a_side(int bits, int bit) {
  return static_cast<float>(1 << (bits - 1 - bit));
}

/// Keeps the received amplitude finite where a symbol has faded away, or is not sent.
inline constexpr float kLeastRootPrecision = 1e-15F;

/// Under this, -log(1 - u) is taken from its series, since 1 - u would round the deep fades.
inline constexpr float kDeepFade = 0x1p-8F;

}  // namespace spat
