#pragma once

#include <cuda_fp16.h>

#include <array>
#include <cmath>

#include "kernels/cuda/block.cuh"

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
};

struct TwoHalves {
  using Value = __half2;
  static constexpr std::uint32_t kFrames = 2;
  static constexpr std::uint32_t kSignBits = 0x80008000;

  SPAT_DEVICE static Value splat(float value) { return __float2half2_rn(value); }
  SPAT_DEVICE static Value pack(const std::array<float, kFrames>& values) {
    return __floats2half2_rn(values[0], values[1]);
  }
  SPAT_DEVICE static float unpack(Value value, std::uint32_t lane) {
    return lane == 0 ? __low2float(value) : __high2float(value);
  }

  SPAT_DEVICE static Value add(Value one, Value other) { return __hadd2(one, other); }
  SPAT_DEVICE static Value subtract(Value one, Value other) { return __hsub2(one, other); }
  SPAT_DEVICE static Value abs(Value value) { return __habs2(value); }
  SPAT_DEVICE static Value min(Value one, Value other) { return __hmin2(one, other); }
  SPAT_DEVICE static Value max(Value one, Value other) { return __hmax2(one, other); }
  SPAT_DEVICE static Value multiply_add(Value value, Value factor, Value term) {
    return __hfma2(value, factor, term);
  }
  SPAT_DEVICE static std::uint32_t if_equal(Value one, Value other, std::uint32_t yes,
                                            std::uint32_t no) {
    const std::uint32_t mask = __heq2_mask(one, other);
    return (mask & yes) | (~mask & no);
  }
  SPAT_DEVICE static unsigned less(Value one, Value other) {
    const std::uint32_t mask = __hlt2_mask(one, other);
    return (mask & 1U) | ((mask >> 15U) & 2U);
  }
};

}  // namespace spat::cuda
