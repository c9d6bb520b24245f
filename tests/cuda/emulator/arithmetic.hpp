#pragma once

#include <cstdint>

// The GPU's own instructions. They are compiled apart from the kernels, so that the sanitizers do
// not check their temporaries one by one.

namespace spat::emulator {

/// Like the hardware's reciprocal, it flushes denormals, is exact for powers of two, and is
/// otherwise up to an ulp off.
float fast_divide(float dividend, float divisor);

}  // namespace spat::emulator

/// As in kernels/cuda/intrinsics.cuh.
namespace spat::half {

using Bits = std::uint32_t;

Bits pack(float first, float second);
float low(Bits value);
float high(Bits value);

Bits abs(Bits value);
Bits add(Bits one, Bits other);
Bits subtract(Bits one, Bits other);
Bits multiply(Bits one, Bits other);
Bits multiply_add(Bits value, Bits factor, Bits term);
Bits min(Bits one, Bits other);
Bits max(Bits one, Bits other);
Bits signed_min(Bits one, Bits other);
Bits equal(Bits one, Bits other);
Bits less(Bits one, Bits other);

}  // namespace spat::half
