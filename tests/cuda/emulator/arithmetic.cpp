#include "tests/cuda/emulator/arithmetic.hpp"

#include <cuda_fp16.h>

#include <bit>
#include <cmath>
#include <cstring>

namespace spat::emulator {

float fast_divide(float dividend, float divisor) {
  const auto bits = std::bit_cast<std::uint32_t>(divisor);
  const float exact = 1 / divisor;
  if (!std::isnormal(exact) || (bits << 9U) == 0) {
    return dividend * (std::fpclassify(exact) == FP_SUBNORMAL ? 0 : exact);
  }
  const double precise = 1.0 / divisor;
  const std::uint32_t other_side = std::abs(precise) > std::abs(exact) ? 1 : -1;
  const bool wrong_way = (bits * 0x9E3779B9U) >> 30U == 0;
  return dividend *
         std::bit_cast<float>(std::bit_cast<std::uint32_t>(exact) + (wrong_way ? other_side : 0));
}

}  // namespace spat::emulator

// On NVIDIA's host code for half2.
namespace spat::half {
namespace {

Bits bits_of(const __half2& value) {
  Bits bits = 0;
  std::memcpy(&bits, static_cast<const void*>(&value), sizeof(bits));
  return bits;
}

__half2 half2_of(Bits bits) {
  __half2 value;
  std::memcpy(static_cast<void*>(&value), &bits, sizeof(bits));
  return value;
}

}  // namespace

Bits pack(float first, float second) { return bits_of(__floats2half2_rn(first, second)); }
float low(Bits value) { return __low2float(half2_of(value)); }
float high(Bits value) { return __high2float(half2_of(value)); }

Bits abs(Bits value) { return bits_of(__habs2(half2_of(value))); }
Bits add(Bits one, Bits other) { return bits_of(__hadd2(half2_of(one), half2_of(other))); }
Bits subtract(Bits one, Bits other) { return bits_of(__hsub2(half2_of(one), half2_of(other))); }
Bits multiply(Bits one, Bits other) { return bits_of(__hmul2(half2_of(one), half2_of(other))); }
Bits min(Bits one, Bits other) { return bits_of(__hmin2(half2_of(one), half2_of(other))); }
Bits max(Bits one, Bits other) { return bits_of(__hmax2(half2_of(one), half2_of(other))); }

// These two it lacks.
Bits multiply_add(Bits value, Bits factor, Bits term) {
  const auto fused = [&](float (*half)(Bits)) {
    return __double2half(static_cast<double>(half(value)) * half(factor) + half(term));
  };
  return bits_of({fused(low), fused(high)});
}
Bits signed_min(Bits one, Bits other) {
  return min(abs(one), abs(other)) | ((one ^ other) & 0x80008000U);
}

Bits equal(Bits one, Bits other) { return __heq2_mask(half2_of(one), half2_of(other)); }
Bits less(Bits one, Bits other) { return __hlt2_mask(half2_of(one), half2_of(other)); }

}  // namespace spat::half
