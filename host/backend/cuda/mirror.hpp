#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/cuda/tables.hpp"

namespace spat::cuda {

/// The bytes that an array takes in a buffer, where each array starts on a cache line.
template <class Item>
constexpr std::size_t padded_bytes(std::size_t count) {
  constexpr std::size_t kAlignment = 128;
  return (count * sizeof(Item) + kAlignment - 1) / kAlignment * kAlignment;
}

template <class... Items>
std::size_t padded_bytes_of(const std::vector<Items>&... arrays) {
  return (padded_bytes<Items>(arrays.size()) + ...);
}

/// One array at the same offset of a host buffer and of a device buffer.
template <class Item>
struct Mirrored {
  Item* host = nullptr;
  Item* device = nullptr;
};

/// Carves mirrored arrays out of two buffers, so that one copy moves them all.
class Mirror {
 public:
  Mirror(unsigned char* host, unsigned char* device) : host_(host), device_(device) {}

  template <class Item>
  Mirrored<Item> take(std::size_t count) {
    const std::size_t offset = used_;
    used_ += padded_bytes<Item>(count);
    return {.host = reinterpret_cast<Item*>(host_ + offset),
            .device = reinterpret_cast<Item*>(device_ + offset)};
  }

  /// Writes the items on the host's side, and returns them as the device will see them.
  template <class Item>
  Table<Item> add(const std::vector<Item>& items) {
    const Mirrored<Item> array = take<Item>(items.size());
    std::ranges::copy(items, array.host);
    return {.items = array.device, .size = static_cast<std::uint32_t>(items.size())};
  }

 private:
  unsigned char* host_;
  unsigned char* device_;
  std::size_t used_ = 0;
};

}  // namespace spat::cuda
