// The vector types. Highway includes each -inl file once for every instruction set.

#if defined(SPAT_CPU_VECTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_VECTOR_INL
#undef SPAT_CPU_VECTOR_INL
#else
#define SPAT_CPU_VECTOR_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::ScalableTag<float>;
using IntTag = hn::RebindToSigned<FloatTag>;
using WordTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Words = hn::Vec<WordTag>;

inline constexpr std::size_t kLanes = hn::MaxLanes(FloatTag());
inline constexpr int kRegisters = HWY_TARGET == HWY_AVX2 ? 16 : 32;

HWY_INLINE Floats splat(float value) { return hn::Set(FloatTag(), value); }
/// The same bits as another type.
template <class To, class From>
HWY_INLINE To as(From value) {
  return hn::BitCast(hn::DFromV<To>(), value);
}

/// Memory is counted in floats, whatever it holds.
template <class Vector = Floats>
HWY_INLINE Vector load(const float* from) {
  return as<Vector>(hn::Load(FloatTag(), from));
}
template <class Vector>
HWY_INLINE void store(Vector value, float* to) {
  hn::Store(as<Floats>(value), FloatTag(), to);
}

template <class Vector>
HWY_INLINE auto lanes_of(Vector values) {
  std::array<hn::TFromV<Vector>, kLanes> lanes{};
  hn::StoreU(values, hn::DFromV<Vector>(), lanes.data());
  return lanes;
}

HWY_INLINE Floats clamp(Floats value, float low, float high) {
  return hn::Min(hn::Max(value, splat(low)), splat(high));
}

HWY_INLINE Floats sign_of(Floats value) { return hn::And(value, hn::SignBit(FloatTag())); }

/// Stands for an array whose items are worked out when they are read.
template <class Item>
struct Computed {
  HWY_INLINE auto operator[](int index) const { return item(index); }
  Item item;
};
template <class Item>
Computed(Item) -> Computed<Item>;

/// Of what `item` returns for each index.
template <std::size_t kSize, class Item, std::size_t... kIndices>
HWY_INLINE auto array_of(const Item& item) {
  if constexpr (sizeof...(kIndices) < kSize) {
    return array_of<kSize, Item, kIndices..., sizeof...(kIndices)>(item);
  } else {
    return std::array<decltype(item(0)), kSize>{item(kIndices)...};
  }
}

/// Calls `body` with each edge number. A degree of 0 stands for one known only at run time.
template <int kDegree, class Body>
HWY_INLINE void for_each_edge(int degree, const Body& body) {
  if constexpr (kDegree == 0) {
#pragma GCC unroll 2
    for (int edge = 0; edge < degree; ++edge) {
      body(edge);
    }
  } else {
#pragma GCC unroll 32
    for (int edge = 0; edge < kDegree; ++edge) {
      body(edge);
    }
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
