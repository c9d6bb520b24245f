// Moving among the lanes of a folded graph; see tables.hpp.

#if defined(SPAT_CPU_FOLD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_FOLD_INL
#undef SPAT_CPU_FOLD_INL
#else
#define SPAT_CPU_FOLD_INL
#endif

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
