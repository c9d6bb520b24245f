#pragma once

// What only NVIDIA's compilers can compile, without any of the toolkit's headers, which NVRTC does
// not have. The tests' emulator replaces this file and the two platform headers, and runs all the
// others unchanged.

#include <array>
#include <cstdint>

#define SPAT_DEVICE __device__ __forceinline__

namespace spat::cuda {

SPAT_DEVICE unsigned char* shared_memory() {
  extern __shared__ __align__(16) unsigned char bytes[];
  return bytes;
}

/// Where shared memory starts in its own address space. From sm_90 on, that is no constant.
SPAT_DEVICE std::uint32_t shared_start() {
  return static_cast<std::uint32_t>(__cvta_generic_to_shared(shared_memory()));
}
SPAT_DEVICE void* shared_at(std::uint32_t address) { return __cvta_shared_to_generic(address); }

/// Reads through the read-only cache.
template <std::size_t kWords>
SPAT_DEVICE std::array<std::uint32_t, kWords> load_constant(
    const std::array<std::uint32_t, kWords>* from) {
  std::array<std::uint32_t, kWords> words;
  if constexpr (kWords == 1) {
    asm volatile("ld.global.nc.u32 %0, [%1];" : "=r"(words[0]) : "l"(from));
  } else if constexpr (kWords == 2) {
    asm volatile("ld.global.nc.v2.u32 {%0, %1}, [%2];"
                 : "=r"(words[0]), "=r"(words[1])
                 : "l"(from));
  } else {
    static_assert(kWords == 4);
    asm volatile("ld.global.nc.v4.u32 {%0, %1, %2, %3}, [%4];"
                 : "=r"(words[0]), "=r"(words[1]), "=r"(words[2]), "=r"(words[3])
                 : "l"(from));
  }
  return words;
}

/// Makes the compiler compute anew what depends on `value`, and not keep it in registers.
SPAT_DEVICE void recompute_from(std::uint32_t& value) { asm volatile("" : "+r"(value)); }

/// Picks four of the bytes, by the digits of kPicks. A digit from 8 on spreads that byte's top bit.
template <std::uint32_t kPicks>
SPAT_DEVICE std::uint32_t pick_bytes(std::uint32_t word) {
  asm("prmt.b32 %0, %0, 0, %1;" : "+r"(word) : "n"(kPicks));
  return word;
}

/// The lesser magnitude, with the product of the signs. It needs sm_86.
SPAT_DEVICE float signed_min(float one, float other) {
  asm("min.xorsign.abs.f32 %0, %0, %1;" : "+f"(one) : "f"(other));
  return one;
}

}  // namespace spat::cuda

/// Arithmetic on two f16 in one word, the first in the low half.
namespace spat::half {

using Bits = std::uint32_t;

SPAT_DEVICE Bits pack(float first, float second) {
  Bits both;
#if __CUDA_ARCH__ >= 800
  asm("cvt.rn.f16x2.f32 %0, %2, %1;" : "=r"(both) : "f"(first), "f"(second));
#else
  asm("{.reg .f16 a, b; cvt.rn.f16.f32 a, %1; cvt.rn.f16.f32 b, %2; mov.b32 %0, {a, b};}"
      : "=r"(both)
      : "f"(first), "f"(second));
#endif
  return both;
}
SPAT_DEVICE float low(Bits both) {
  float value;
  asm("{.reg .f16 a, b; mov.b32 {a, b}, %1; cvt.f32.f16 %0, a;}" : "=f"(value) : "r"(both));
  return value;
}
SPAT_DEVICE float high(Bits both) {
  float value;
  asm("{.reg .f16 a, b; mov.b32 {a, b}, %1; cvt.f32.f16 %0, b;}" : "=f"(value) : "r"(both));
  return value;
}

SPAT_DEVICE Bits abs(Bits value) {
  asm("abs.f16x2 %0, %0;" : "+r"(value));
  return value;
}
SPAT_DEVICE Bits multiply_add(Bits value, Bits factor, Bits term) {
  asm("fma.rn.f16x2 %0, %0, %1, %2;" : "+r"(value) : "r"(factor), "r"(term));
  return value;
}

#define SPAT_HALF_OPERATION(name, instruction)                \
  SPAT_DEVICE Bits name(Bits one, Bits other) {               \
    asm(instruction " %0, %0, %1;" : "+r"(one) : "r"(other)); \
    return one;                                               \
  }
SPAT_HALF_OPERATION(add, "add.rn.f16x2")
SPAT_HALF_OPERATION(subtract, "sub.rn.f16x2")
SPAT_HALF_OPERATION(multiply, "mul.rn.f16x2")
SPAT_HALF_OPERATION(signed_min, "min.xorsign.abs.f16x2")
/// These two give 0xFFFF in each half for which they hold.
SPAT_HALF_OPERATION(equal, "set.eq.u32.f16x2")
SPAT_HALF_OPERATION(less, "set.lt.u32.f16x2")
#if __CUDA_ARCH__ >= 800
SPAT_HALF_OPERATION(min, "min.f16x2")
SPAT_HALF_OPERATION(max, "max.f16x2")
#else
SPAT_DEVICE Bits min(Bits one, Bits other) { return other ^ ((one ^ other) & less(one, other)); }
SPAT_DEVICE Bits max(Bits one, Bits other) { return one ^ ((one ^ other) & less(one, other)); }
#endif
#undef SPAT_HALF_OPERATION

}  // namespace spat::half
