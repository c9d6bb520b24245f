#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "kernels/cuda/intrinsics.cuh"

namespace spat::cuda {

template <class To, class From>
SPAT_DEVICE To bit_cast(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(static_cast<void*>(&to), static_cast<const void*>(&from), sizeof(To));
  return to;
}

/// Reads a table's entry in one load, through the read-only cache.
template <class Item>
SPAT_DEVICE Item fetch(const Item* item) {
  using Bits = std::array<std::uint32_t, sizeof(Item) / 4>;
  static_assert(alignof(Item) == sizeof(Bits));
  return bit_cast<Item>(load_constant(reinterpret_cast<const Bits*>(item)));
}

/// `value` modulo `period`, for a value below two periods. Under one period, the difference wraps
/// around to a huge number.
SPAT_DEVICE std::uint32_t wrap(std::uint32_t value, std::uint32_t period) {
  return umin(value, value - period);
}

}  // namespace spat::cuda
