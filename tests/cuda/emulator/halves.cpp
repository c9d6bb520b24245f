#include "tests/cuda/emulator/halves.hpp"

namespace spat::half {

Bits pack(float first, float second) { return bits_of(__floats2half2_rn(first, second)); }
Bits splat(float both) { return bits_of(__float2half2_rn(both)); }
float low(Bits value) { return __low2float(half2_of(value)); }
float high(Bits value) { return __high2float(half2_of(value)); }

Bits abs(Bits value) { return bits_of(__habs2(half2_of(value))); }
Bits add(Bits one, Bits other) { return bits_of(__hadd2(half2_of(one), half2_of(other))); }
Bits subtract(Bits one, Bits other) { return bits_of(__hsub2(half2_of(one), half2_of(other))); }
Bits min(Bits one, Bits other) { return bits_of(__hmin2(half2_of(one), half2_of(other))); }
Bits max(Bits one, Bits other) { return bits_of(__hmax2(half2_of(one), half2_of(other))); }

// The one operation in use that cuda_fp16.h lacks for the host.
Bits multiply_add(Bits value, Bits factor, Bits term) {
  const auto fused = [&](float (*half)(Bits)) {
    return __double2half(static_cast<double>(half(value)) * half(factor) + half(term));
  };
  return bits_of({fused(low), fused(high)});
}

Bits equal(Bits one, Bits other) { return __heq2_mask(half2_of(one), half2_of(other)); }
Bits less(Bits one, Bits other) { return __hlt2_mask(half2_of(one), half2_of(other)); }

}  // namespace spat::half
