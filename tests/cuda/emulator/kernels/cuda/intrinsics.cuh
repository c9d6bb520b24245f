#pragma once

// Stands in for kernels/cuda/intrinsics.cuh, by coming earlier on the include path.

#include <array>
#include <cstdint>

#include "tests/cuda/emulator/intrinsics.hpp"

// One function for a whole kernel takes the sanitizers minutes to compile.
#define SPAT_DEVICE inline

namespace spat::cuda {

inline unsigned char* shared_memory() {
  return emulator::special_register<&emulator::Position::shared>();
}

inline std::uint32_t shared_start() { return 1024; }
inline void* shared_at(std::uint32_t address) { return shared_memory() + (address - 1024); }

/// A GPU faults on a load that is not aligned to its size.
template <std::size_t kWords>
std::array<std::uint32_t, kWords> load_constant(const std::array<std::uint32_t, kWords>* from) {
  if (reinterpret_cast<std::uintptr_t>(from) % sizeof(*from) != 0) {
    __builtin_trap();
  }
  return *from;
}

inline void recompute_from(std::uint32_t& /*value*/) {}

template <std::uint32_t kPicks>
std::uint32_t pick_bytes(std::uint32_t word) {
  std::uint32_t picked = 0;
  for (unsigned place = 0; place < 4; ++place) {
    const unsigned pick = kPicks >> (4 * place);
    const std::uint32_t byte = (word >> (8 * (pick % 4))) & 0xFFU;
    picked |= ((pick & 8U) != 0 ? (byte >> 7U) * 0xFFU : byte) << (8 * place);
  }
  return picked;
}

inline float signed_min(float one, float other) {
  const float magnitude = __builtin_fminf(__builtin_fabsf(one), __builtin_fabsf(other));
  return __builtin_copysignf(1, one) == __builtin_copysignf(1, other) ? magnitude : -magnitude;
}

}  // namespace spat::cuda
