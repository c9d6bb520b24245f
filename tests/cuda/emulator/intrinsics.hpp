#pragma once

// What nvcc gives device code, for a host compiler. NVIDIA's headers come first, since they
// declare some of the same names.

#include <cuda_fp16.h>
#include <cuda_runtime.h>
#include <curand_kernel.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "tests/cuda/emulator/halves.hpp"
#include "tests/cuda/emulator/threads.hpp"

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)

#undef __launch_bounds__
#define __launch_bounds__(...)
// One function for a whole kernel takes the sanitizers minutes to compile.
#undef __forceinline__
#define __forceinline__ inline
#define threadIdx (::spat::emulator::special_register<&::spat::emulator::Position::thread>())
#define blockIdx (::spat::emulator::special_register<&::spat::emulator::Position::block>())
#define blockDim (::spat::emulator::special_register<&::spat::emulator::Position::block_size>())
#define gridDim (::spat::emulator::special_register<&::spat::emulator::Position::grid_size>())

inline void __syncthreads(int line = __builtin_LINE()) {
  spat::emulator::block_barrier(false, line);
}

inline int __syncthreads_or(int vote, int line = __builtin_LINE()) {
  return spat::emulator::block_barrier(vote != 0, line) ? 1 : 0;
}

inline std::uint32_t __shfl_down_sync(unsigned /*all lanes*/, std::uint32_t value,
                                      unsigned distance) {
  const std::uint32_t* lanes = spat::emulator::warp_exchange(value);
  const unsigned lane = threadIdx.x % 32;
  return lane + distance < 32 ? lanes[lane + distance] : value;
}

inline unsigned __ballot_sync(unsigned /*all lanes*/, int vote) {
  const std::uint32_t* lanes = spat::emulator::warp_exchange(vote != 0 ? 1 : 0);
  unsigned votes = 0;
  for (unsigned lane = 0; lane < 32; ++lane) {
    votes |= lanes[lane] << lane;
  }
  return votes;
}

template <class Integer>
Integer atomicAdd(Integer* to, Integer value) {
  return __atomic_fetch_add(to, value, __ATOMIC_RELAXED);
}

template <class Integer>
Integer atomicOr(Integer* to, Integer value) {
  return __atomic_fetch_or(to, value, __ATOMIC_RELAXED);
}

/// A GPU faults on a load that is not aligned to its size.
template <class Bits>
Bits __ldg(const Bits* from) {
  if (reinterpret_cast<std::uintptr_t>(from) % sizeof(Bits) != 0) {
    __builtin_trap();
  }
  Bits bits;
  std::memcpy(&bits, from, sizeof(Bits));
  return bits;
}

inline unsigned umin(unsigned one, unsigned other) { return std::min(one, other); }

/// Like the hardware's reciprocal, it flushes denormals, is exact for powers of two, and is
/// otherwise up to an ulp off.
inline float __fdividef(float dividend, float divisor) {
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

// glibc declares these names too.
#define __expf(x) std::exp(x)
#define __logf(x) std::log(x)
#define __sinf(x) std::sin(x)
#define __cosf(x) std::cos(x)

#define __floats2half2_rn(low, high) ::spat::half::half2_of(::spat::half::pack(low, high))
#define __float2half2_rn(both) ::spat::half::half2_of(::spat::half::splat(both))
#define __low2float(value) ::spat::half::on_bits(::spat::half::low, value)
#define __high2float(value) ::spat::half::on_bits(::spat::half::high, value)
#define __heq2_mask(...) ::spat::half::on_bits(::spat::half::equal, __VA_ARGS__)
#define __hlt2_mask(...) ::spat::half::on_bits(::spat::half::less, __VA_ARGS__)
#define __habs2(value) ::spat::half::on_halves(::spat::half::abs, value)
#define __hadd2(...) ::spat::half::on_halves(::spat::half::add, __VA_ARGS__)
#define __hsub2(...) ::spat::half::on_halves(::spat::half::subtract, __VA_ARGS__)
#define __hmin2(...) ::spat::half::on_halves(::spat::half::min, __VA_ARGS__)
#define __hmax2(...) ::spat::half::on_halves(::spat::half::max, __VA_ARGS__)
#define __hfma2(...) ::spat::half::on_halves(::spat::half::multiply_add, __VA_ARGS__)

// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
