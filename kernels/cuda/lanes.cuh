#pragma once

#include <array>
#include <cmath>

#include "kernels/cuda/basics.cuh"

/// What one register holds: an f32 of one frame, or an f16 of each of two frames.
namespace spat::cuda {

struct OneFloat {
  using Value = float;
  static constexpr std::uint32_t kFrames = 1;
  static constexpr std::uint32_t kSignBits = 0x80000000;

  SPAT_DEVICE static Value splat(float value) { return value; }
  SPAT_DEVICE static Value pack(const std::array<float, kFrames>& values) { return values[0]; }
  SPAT_DEVICE static float unpack(Value value, std::uint32_t /*lane*/) { return value; }

  SPAT_DEVICE static Value add(Value one, Value other) { return one + other; }
  SPAT_DEVICE static Value subtract(Value one, Value other) { return one - other; }
  SPAT_DEVICE static Value multiply(Value one, Value other) { return one * other; }
  SPAT_DEVICE static Value signed_min(Value one, Value other) {
    return cuda::signed_min(one, other);
  }
  SPAT_DEVICE static Value abs(Value value) { return fabsf(value); }
  SPAT_DEVICE static Value min(Value one, Value other) { return fminf(one, other); }
  SPAT_DEVICE static Value max(Value one, Value other) { return fmaxf(one, other); }
  SPAT_DEVICE static Value multiply_add(Value value, Value factor, Value term) {
    return fmaf(value, factor, term);
  }
  SPAT_DEVICE static std::uint32_t if_equal(Value one, Value other, std::uint32_t yes,
                                            std::uint32_t no) {
    return one == other ? yes : no;
  }
  /// A bit for each frame.
  SPAT_DEVICE static unsigned less(Value one, Value other) { return one < other ? 1 : 0; }

  /// Between a bit for each frame, and the same bits in the places of the signs.
  SPAT_DEVICE static std::uint32_t to_signs(unsigned frames) { return frames << 31U; }
  SPAT_DEVICE static unsigned from_signs(std::uint32_t signs) { return signs >> 31U; }
  /// All the bits of each frame whose value has the bit eight below its sign.
  SPAT_DEVICE static std::uint32_t spread_flags(std::uint32_t word) {
    return pick_bytes<0xAAAA>(word);
  }
};

struct TwoHalves {
  using Value = half::Bits;
  static constexpr std::uint32_t kFrames = 2;
  static constexpr std::uint32_t kSignBits = 0x80008000;

  SPAT_DEVICE static Value splat(float value) { return value == 0 ? 0 : half::pack(value, value); }
  SPAT_DEVICE static Value pack(const std::array<float, kFrames>& values) {
    return half::pack(values[0], values[1]);
  }
  SPAT_DEVICE static float unpack(Value value, std::uint32_t lane) {
    return lane == 0 ? half::low(value) : half::high(value);
  }

  SPAT_DEVICE static Value add(Value one, Value other) { return half::add(one, other); }
  SPAT_DEVICE static Value subtract(Value one, Value other) { return half::subtract(one, other); }
  SPAT_DEVICE static Value multiply(Value one, Value other) { return half::multiply(one, other); }
  SPAT_DEVICE static Value signed_min(Value one, Value other) {
    return half::signed_min(one, other);
  }
  SPAT_DEVICE static Value abs(Value value) { return half::abs(value); }
  SPAT_DEVICE static Value min(Value one, Value other) { return half::min(one, other); }
  SPAT_DEVICE static Value max(Value one, Value other) { return half::max(one, other); }
  SPAT_DEVICE static Value multiply_add(Value value, Value factor, Value term) {
    return half::multiply_add(value, factor, term);
  }
  SPAT_DEVICE static std::uint32_t if_equal(Value one, Value other, std::uint32_t yes,
                                            std::uint32_t no) {
    const std::uint32_t mask = half::equal(one, other);
    return (mask & yes) | (~mask & no);
  }
  SPAT_DEVICE static unsigned less(Value one, Value other) {
    const std::uint32_t mask = half::less(one, other);
    return (mask & 1U) | ((mask >> 15U) & 2U);
  }

  SPAT_DEVICE static std::uint32_t to_signs(unsigned frames) {
    return (frames & 3U) * 0x40008000U & kSignBits;
  }
  SPAT_DEVICE static unsigned from_signs(std::uint32_t signs) {
    return ((signs >> 15U) & 1U) | ((signs >> 30U) & 2U);
  }
  SPAT_DEVICE static std::uint32_t spread_flags(std::uint32_t word) {
    return pick_bytes<0xAA88>(word);
  }
};

}  // namespace spat::cuda
