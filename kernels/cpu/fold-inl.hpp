// Moving among the lanes of a folded graph; see tables.hpp.

#if defined(SPAT_CPU_FOLD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_FOLD_INL
#undef SPAT_CPU_FOLD_INL
#else
#define SPAT_CPU_FOLD_INL
#endif

#include <array>
#include <bit>
#include <cstdint>

#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// One lane has nothing to fold, and needs no code for it.
inline constexpr bool kCanFold = kLanes > 1;

HWY_INLINE Words load_words(const std::uint32_t* from) { return hn::Load(WordTag(), from); }
HWY_INLINE Floats load_floats(const std::uint32_t* from) { return as<Floats>(load_words(from)); }

/// Which of the vector's frames each lane holds, and which member of the bundle.
HWY_INLINE Words lane_frames(const Tables& tables) {
  return hn::And(hn::Iota(WordTag(), 0), hn::Set(WordTag(), tables.frames - 1));
}
HWY_INLINE Words lane_members(const Tables& tables) {
  return hn::ShiftRightSame(hn::Iota(WordTag(), 0), std::countr_zero(tables.frames));
}

template <class Vector>
HWY_INLINE Vector take_lanes(Vector from, Words lanes) {
  return as<Vector>(hn::TableLookupLanes(as<Words>(from), hn::IndicesFromVec(WordTag(), lanes)));
}

/// Takes each vector for a row of kRows blocks of lanes. A round swaps one bit of the row's number
/// with that of the block's. Gathers take several times as long.
template <std::size_t kRows, std::size_t kBit = 1>
HWY_INLINE void transpose(std::array<Floats, kRows>& rows) {
  if constexpr (kBit < kRows) {
    const Words distance = hn::Set(WordTag(), kBit * kLanes / kRows);
    const Words partners = hn::Xor(hn::Iota(WordTag(), 0), distance);
    const auto upper = hn::RebindMask(FloatTag(), hn::TestBit(hn::Iota(WordTag(), 0), distance));
    for_each_edge<kRows>(0, [&](int row) HWY_ATTR {
      if ((row & kBit) == 0) {
        const Floats low = rows[row];
        const Floats high = rows[row + kBit];
        rows[row] = hn::IfThenElse(upper, take_lanes(high, partners), low);
        rows[row + kBit] = hn::IfThenElse(upper, high, take_lanes(low, partners));
      }
    });
    transpose<kRows, 2 * kBit>(rows);
  }
}

/// One edge's rotation. In a graph that is not folded it does nothing, and costs nothing.
template <bool kFolded>
class Rotation {
 public:
  HWY_INLINE Rotation(const std::uint32_t* constants, const Offset* rotation)
      : vectors_(kFolded ? constants + *rotation : nullptr) {}

  template <class Vector>
  [[nodiscard]] HWY_INLINE Vector to_check(Vector value) const {
    return kFolded ? take_lanes(value, load_words(vectors_)) : value;
  }
  template <class Vector>
  [[nodiscard]] HWY_INLINE Vector to_variable(Vector value) const {
    return kFolded ? take_lanes(value, load_words(vectors_ + kLanes)) : value;
  }

  /// `value`, in the check's order of lanes, with `other` for the fillers.
  template <class Vector>
  [[nodiscard]] HWY_INLINE Vector mask(Vector value, Vector other) const {
    return kFolded ? hn::IfVecThenElse(marks<Vector>(3), other, value) : value;
  }
  /// `value`, in the variable's order of lanes, with zero for the fillers.
  template <class Vector>
  [[nodiscard]] HWY_INLINE Vector clear(Vector value) const {
    return kFolded ? hn::AndNot(marks<Vector>(2), value) : value;
  }

 private:
  template <class Vector>
  [[nodiscard]] HWY_INLINE Vector marks(std::size_t index) const {
    return as<Vector>(load_words(vectors_ + index * kLanes));
  }

  const std::uint32_t* vectors_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
