#pragma once

// The little of the standard library that the kernels use. NVRTC has none, and gets this file in
// place of each standard header.

#define INFINITY __int_as_float(0x7F800000)

namespace std {

using uint8_t = unsigned char;
using uint16_t = unsigned short;
using int32_t = int;
using uint32_t = unsigned;
using uint64_t = unsigned long;
using size_t = unsigned long;
using ::memcpy;

template <class Item, size_t kSize>
struct array {
  constexpr Item& operator[](size_t index) { return items[index]; }
  constexpr const Item& operator[](size_t index) const { return items[index]; }
  constexpr size_t size() const { return kSize; }

  Item items[kSize > 0 ? kSize : 1];
};

}  // namespace std
