#pragma once

// What NVIDIA's compilers give device code, for a host compiler.

// It has some of the same names, and must come first. The fast kernels are compiled without it.
#if __has_include(<cuda_runtime_api.h>)
#include <cuda_runtime_api.h>
#endif

#include <cstdint>

#include "tests/cuda/emulator/arithmetic.hpp"
#include "tests/cuda/emulator/threads.hpp"

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)

#undef __global__
#define __global__
#undef __launch_bounds__
#define __launch_bounds__(...)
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

template <class Integer>
Integer atomicAdd(Integer* to, Integer value) {
  return __atomic_fetch_add(to, value, __ATOMIC_RELAXED);
}

template <class Integer>
Integer atomicOr(Integer* to, Integer value) {
  return __atomic_fetch_or(to, value, __ATOMIC_RELAXED);
}

inline unsigned umin(unsigned one, unsigned other) { return one < other ? one : other; }
inline int __popc(unsigned word) { return __builtin_popcount(word); }

#define __fdividef(dividend, divisor) ::spat::emulator::fast_divide(dividend, divisor)
// glibc declares these names too.
#define __expf(x) __builtin_expf(x)
#define __logf(x) __builtin_logf(x)
#define __sinf(x) __builtin_sinf(x)
#define __cosf(x) __builtin_cosf(x)

// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
