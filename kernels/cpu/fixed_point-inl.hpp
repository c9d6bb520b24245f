// The arithmetic of min-sum in integers, as docs/fixed-point.md defines it.

#if defined(SPAT_CPU_FIXED_POINT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_FIXED_POINT_INL
#undef SPAT_CPU_FIXED_POINT_INL
#else
#define SPAT_CPU_FIXED_POINT_INL
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// A target with one lane gains nothing from narrow integers, and takes these for any width.
template <class Narrow>
using Storage = std::conditional_t<kLanes == 1, std::int32_t, Narrow>;

#undef SPAT_X86
#if HWY_TARGET == HWY_AVX3
#define SPAT_X86(name) _mm512_##name
#elif HWY_TARGET == HWY_AVX2
#define SPAT_X86(name) _mm256_##name
#endif

#ifdef SPAT_X86
/// Rounds a vector for each part of a lane, with saturation. Highway 1.0 has no such operation.
template <class Value, std::size_t kParts>
HWY_INLINE Value round_and_pack(const std::array<Floats, kParts>& parts) {
  const auto pair = [&](std::size_t part) HWY_ATTR {
    return Words{SPAT_X86(packs_epi32)(SPAT_X86(cvtps_epi32)(parts[part].raw),
                                       SPAT_X86(cvtps_epi32)(parts[part + 1].raw))};
  };
  Words packed = pair(0);
  if constexpr (kParts == 4) {
    packed = Words{SPAT_X86(packs_epi16)(packed.raw, pair(2).raw)};
  }
  // Within 16 bytes, that leaves one part after another.
  alignas(16) static constexpr auto kBytes =
      kParts == 4 ? std::array<std::uint32_t, 4>{0x0C080400, 0x0D090501, 0x0E0A0602, 0x0F0B0703}
                  : std::array<std::uint32_t, 4>{0x09080100, 0x0B0A0302, 0x0D0C0504, 0x0F0E0706};
  return as<Value>(hn::TableLookupBytes(packed, hn::LoadDup128(WordTag(), kBytes.data())));
}
#endif

template <class Integer>
class FixedPoint {
  using Tag = hn::Repartition<Integer, WordTag>;
  static constexpr int kBits = 8 * sizeof(Integer);
  using WideTag = hn::Repartition<std::conditional_t<kBits == 8, std::int16_t, std::int32_t>, Tag>;
  using Wide = hn::Vec<WideTag>;

 public:
  using Value = hn::Vec<Tag>;
  static constexpr std::size_t kParts = 32 / kBits;

  /// An exact sum, in integers of twice the width.
  struct Sum {
    Wide even;
    Wide odd;
  };

  explicit FixedPoint(const DecoderParameters& parameters) : fixed_(parameters.fixed) {
    set_weight({.fixed_scale = fixed_.scale, .fixed_offset = fixed_.offset});
  }

  void set_weight(Weight weight) {
    fixed_.scale = weight.fixed_scale;
    fixed_.offset = weight.fixed_offset;
    largest_ = is_scaled() ? fixed_.posterior_limit
                           : std::min(fixed_.posterior_limit, fixed_.message_limit + fixed_.offset);
  }

  /// In the top bits of each lane.
  [[nodiscard]] HWY_INLINE Words from_llr(Floats llr) const {
    return kParts > 1 ? hn::ShiftLeft<32 - kBits>(rounded(llr))
                      : hn::Sub(rounded(llr), as<Words>(splat(kRounder)));
  }
  /// From an LLR of the bit +1 for each part, negated where `negative` is all ones. Rounding is
  /// symmetric, so one negation serves every part.
  [[nodiscard]] HWY_INLINE Words from_parts(const std::array<Floats, kParts>& llrs,
                                            Words negative) const {
    return as<Words>(
        hn::Sub(as<Value>(negative), hn::Xor(negated_values(llrs), as<Value>(negative))));
  }
  [[nodiscard]] HWY_INLINE Floats to_llr(Value belief, std::size_t part) const {
    const Ints top = hn::ShiftLeftSame(as<Ints>(belief), (kParts - 1 - part) * kBits);
    return hn::Mul(hn::ConvertTo(FloatTag(), hn::ShiftRight<32 - kBits>(top)), splat(fixed_.step));
  }
  static HWY_INLINE Words signs(Value belief) { return as<Words>(belief); }
  [[nodiscard]] HWY_INLINE Value sure_input() const { return set(fixed_.posterior_limit); }

  static HWY_INLINE auto start_sum(Value belief) {
    if constexpr (kParts == 1) {
      return belief;
    } else {
      return Sum{.even = hn::ShiftRight<kBits>(hn::ShiftLeft<kBits>(as<Wide>(belief))),
                 .odd = hn::ShiftRight<kBits>(as<Wide>(belief))};
    }
  }
  static HWY_INLINE Sum add(Sum sum, Value message) {
    const Sum term = start_sum(message);
    return {.even = hn::Add(sum.even, term.even), .odd = hn::Add(sum.odd, term.odd)};
  }
  [[nodiscard]] HWY_INLINE Value saturate(Sum sum) const {
    const auto limited = [&](Wide value) HWY_ATTR {
      return hn::Clamp(value, hn::Set(WideTag(), -fixed_.posterior_limit),
                       hn::Set(WideTag(), fixed_.posterior_limit));
    };
    return as<Value>(hn::OrAnd(hn::ShiftLeft<kBits>(limited(sum.odd)), limited(sum.even),
                               hn::Set(WideTag(), (1 << kBits) - 1)));
  }

  static HWY_INLINE Value add(Value belief, Value message) {
    if constexpr (kParts == 1) {
      return hn::Add(belief, message);
    } else {
      return hn::SaturatedAdd(belief, message);
    }
  }
  [[nodiscard]] HWY_INLINE Value saturate(Value belief) const {
    return hn::Clamp(belief, set(-fixed_.posterior_limit), set(fixed_.posterior_limit));
  }

  [[nodiscard]] bool is_scaled() const { return fixed_.scale != kUnitScale; }
  [[nodiscard]] bool is_corrected() const { return is_scaled() || fixed_.offset != 0; }
  [[nodiscard]] bool is_full_width() const {
    return fixed_.posterior_limit == hwy::LimitsMax<Integer>();
  }
  [[nodiscard]] HWY_INLINE Value saturate_below(Value belief) const {
    return hn::Max(belief, set(-fixed_.posterior_limit));
  }

 protected:
  static HWY_INLINE Value difference(Value belief, Value message) {
    if constexpr (kParts == 1) {
      return hn::Sub(belief, message);
    } else {
      return hn::SaturatedSub(belief, message);
    }
  }
  /// `value`, negated where the top bit of `signs` is set.
  static HWY_INLINE Value flip(Value value, Value signs) {
#if HWY_TARGET == HWY_AVX2
    // Highway 1.0 lacks this instruction. It would give 0 for a sign of 0.
    const Value nonzero = hn::Or(signs, set(1));
    return Value{kBits == 8 ? _mm256_sign_epi8(value.raw, nonzero.raw)
                            : _mm256_sign_epi16(value.raw, nonzero.raw)};
#else
    return hn::IfThenElse(hn::Lt(signs, hn::Zero(Tag())), hn::Neg(value), value);
#endif
  }

  /// Without a scale, the minima start from the magnitude that gives the largest message, and so
  /// need no limit afterwards.
  [[nodiscard]] HWY_INLINE Value largest_magnitude() const { return set(largest_); }
  [[nodiscard]] HWY_INLINE Value correct(Value magnitude) const {
    if (is_scaled()) {
      return hn::Min(less_offset(scaled(magnitude)), set(fixed_.message_limit));
    }
    return fixed_.offset != 0 ? less_offset(magnitude) : magnitude;
  }
  /// At least 0.
  [[nodiscard]] HWY_INLINE Value less_offset(Value magnitude) const {
    if constexpr (kParts == 1) {
      return hn::Max(hn::Sub(magnitude, set(fixed_.offset)), set(0));
    } else {
      using Unsigned = hn::Vec<hn::RebindToUnsigned<Tag>>;
      return as<Value>(hn::SaturatedSub(as<Unsigned>(magnitude), as<Unsigned>(set(fixed_.offset))));
    }
  }

 private:
  static constexpr std::int32_t kUnitScale = 1 << Quantization::kScaleBits;

  /// Adding this leaves the nearest integer in the low bits.
  static constexpr float kRounder = 0x1.8p23F;

  /// Setting the last bit moves a tie away from zero, and carries no other value past one.
  static HWY_INLINE Floats without_ties(Floats steps) {
    return hn::Or(steps, as<Floats>(hn::Set(WordTag(), 1)));
  }

  /// The channel value, in the low bits of each lane.
  [[nodiscard]] HWY_INLINE Words rounded(Floats llr, float sign = 1) const {
    const Floats steps = hn::Mul(llr, splat(sign * fixed_.steps_per_llr));
    const Floats sum = hn::Add(without_ties(steps), splat(kRounder));
    // As integers, the sums keep their order around kRounder, and more units can compare them.
    constexpr auto kZero = std::bit_cast<std::int32_t>(kRounder);
    return as<Words>(hn::Clamp(as<Ints>(sum), hn::Set(IntTag(), kZero - fixed_.channel_limit),
                               hn::Set(IntTag(), kZero + fixed_.channel_limit)));
  }

  /// The channel values of every part, negated.
  [[nodiscard]] HWY_INLINE Value negated_values(const std::array<Floats, kParts>& llrs) const {
#ifdef SPAT_X86
    // The conversion overflows to the least integer. That suits the negated LLR of the bit +1,
    // which stays under 37 and has no lower limit.
    const auto steps = array_of<kParts>([&](std::size_t part) HWY_ATTR {
      return without_ties(hn::Mul(llrs[part], splat(-fixed_.steps_per_llr)));
    });
    return hn::Clamp(round_and_pack<Value>(steps), set(-fixed_.channel_limit),
                     set(fixed_.channel_limit));
#else
    const auto halves = [&](std::size_t part) HWY_ATTR {
      using Halves = hn::Vec<hn::Repartition<std::uint16_t, Tag>>;
      return hn::OddEven(as<Halves>(hn::ShiftLeft<16>(rounded(llrs[part + kParts / 2], -1))),
                         as<Halves>(rounded(llrs[part], -1)));
    };
    if constexpr (kParts == 4) {
      return hn::OddEven(as<Value>(hn::ShiftLeft<8>(halves(1))), as<Value>(halves(0)));
    } else {
      return as<Value>(halves(0));
    }
#endif
  }

  static HWY_INLINE Value set(std::int32_t value) {
    return hn::Set(Tag(), static_cast<Integer>(value));
  }

  [[nodiscard]] HWY_INLINE Value scaled(Value magnitude) const {
    constexpr int kShift = Quantization::kScaleBits;
    if constexpr (kBits == 32) {
      return hn::ShiftRight<kShift>(
          hn::Add(hn::Mul(magnitude, set(fixed_.scale)), set(1 << (kShift - 1))));
    } else if constexpr (kBits == 16) {
      return hn::MulFixedPoint15(magnitude, set(fixed_.scale));
    } else {
      const Wide scale = hn::Set(WideTag(), fixed_.scale);
      const Wide even = hn::And(as<Wide>(magnitude), hn::Set(WideTag(), 0xFF));
      const Wide odd = hn::ShiftRight<8>(as<Wide>(magnitude));
      return as<Value>(hn::Or(hn::MulFixedPoint15(even, scale),
                              hn::ShiftLeft<8>(hn::MulFixedPoint15(odd, scale))));
    }
  }

  Quantization fixed_;
  std::int32_t largest_ = 0;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
