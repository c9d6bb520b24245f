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
HWY_INLINE Floats load_floats(const std::uint32_t* from) {
  return hn::BitCast(FloatTag(), load_words(from));
}

/// Which of the vector's frames each lane holds, and which member of the bundle.
HWY_INLINE Words lane_frames(const Tables& tables) {
  return hn::And(hn::Iota(WordTag(), 0), hn::Set(WordTag(), tables.frames - 1));
}
HWY_INLINE Words lane_members(const Tables& tables) {
  return hn::ShiftRightSame(hn::Iota(WordTag(), 0), std::countr_zero(tables.frames));
}

/// One edge's turn. In a graph that is not folded it does nothing, and costs nothing.
template <bool kFolded>
class Turn {
 public:
  HWY_INLINE Turn(const std::uint32_t* constants, const Offset* turn)
      : vectors_(kFolded ? constants + *turn : nullptr) {}

  [[nodiscard]] HWY_INLINE Floats to_check(Floats value) const { return take(value, 0); }
  [[nodiscard]] HWY_INLINE Floats to_variable(Floats value) const { return take(value, kLanes); }

  /// `value`, with `other` in the marked lanes.
  [[nodiscard]] HWY_INLINE Floats mask(Floats value, Floats other) const {
    if constexpr (kFolded) {
      value = hn::IfVecThenElse(load_floats(vectors_ + 2 * kLanes), other, value);
    }
    return value;
  }

 private:
  [[nodiscard]] HWY_INLINE Floats take(Floats value, std::size_t lanes) const {
    if constexpr (kFolded) {
      value =
          hn::TableLookupLanes(value, hn::IndicesFromVec(FloatTag(), load_words(vectors_ + lanes)));
    }
    return value;
  }

  const std::uint32_t* vectors_;
};

/// A bit for each lane.
using LaneSet = std::uint32_t;
inline constexpr LaneSet kAllLanes = (1U << kLanes) - 1;

HWY_INLINE LaneSet lanes_in(Mask mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(FloatTag(), mask, bytes.data());
  return bytes[0] | static_cast<LaneSet>(bytes[1]) << 8U;
}

HWY_INLINE Mask mask_of(LaneSet lanes) {
  const Words bits = hn::Shl(hn::Set(WordTag(), 1), hn::Iota(WordTag(), 0));
  return hn::RebindMask(FloatTag(), hn::TestBit(hn::Set(WordTag(), lanes), bits));
}

/// All lanes of the frames that have one of these.
HWY_INLINE LaneSet whole_frames(const Tables& tables, LaneSet lanes) {
  for (std::size_t step = tables.frames; step < kLanes; step *= 2) {
    lanes = (lanes | lanes << step | lanes >> (kLanes - step)) & kAllLanes;
  }
  return lanes;
}

/// The sum over each frame's lanes, in the first Tables::frames entries.
template <class Vector>
HWY_INLINE auto frame_sums(const Tables& tables, Vector values) {
  auto lanes = lanes_of(values);
  for (std::size_t lane = tables.frames; lane < kLanes; ++lane) {
    lanes[lane & (tables.frames - 1)] += lanes[lane];
  }
  return lanes;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
