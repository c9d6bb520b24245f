#pragma once

#include <cuda_fp16.h>

#include <cstdint>
#include <cstring>

/// Arithmetic on a half2, passed as its bits. NVIDIA's host code for it is all temporaries, which
/// the sanitizers would check one by one, so it is compiled apart from the kernels.
namespace spat::half {

using Bits = std::uint32_t;

Bits pack(float first, float second);
Bits splat(float both);
float low(Bits value);
float high(Bits value);

Bits abs(Bits value);
Bits add(Bits one, Bits other);
Bits subtract(Bits one, Bits other);
Bits min(Bits one, Bits other);
Bits max(Bits one, Bits other);
Bits multiply_add(Bits value, Bits factor, Bits term);

/// 0xFFFF in each half for which it holds.
Bits equal(Bits one, Bits other);
Bits less(Bits one, Bits other);

[[gnu::always_inline]] inline Bits bits_of(const __half2& value) {
  Bits bits = 0;
  std::memcpy(&bits, static_cast<const void*>(&value), sizeof(bits));
  return bits;
}

[[gnu::always_inline]] inline __half2 half2_of(Bits bits) {
  __half2 value;
  std::memcpy(static_cast<void*>(&value), &bits, sizeof(bits));
  return value;
}

[[gnu::always_inline]] inline auto on_bits(auto operation, const auto&... values) {
  return operation(bits_of(values)...);
}

[[gnu::always_inline]] inline __half2 on_halves(auto operation, const auto&... values) {
  return half2_of(on_bits(operation, values...));
}

}  // namespace spat::half
