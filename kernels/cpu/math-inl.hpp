// Elementary functions for the narrow ranges that the kernels need. The polynomials are minimax
// fits; Highway's own versions spend most of their time on range reduction and special values.

#if defined(SPAT_CPU_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_MATH_INL
#undef SPAT_CPU_MATH_INL
#else
#define SPAT_CPU_MATH_INL
#endif

#include <numbers>

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// c0 + c1 x + c2 x^2 + ...
template <class... Higher>
HWY_INLINE Floats polynomial(Floats x, float lowest, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return splat(lowest);
  } else {
    return hn::MulAdd(polynomial(x, higher...), x, splat(lowest));
  }
}

/// exp(x) as 2^n (1 + rest * slope), for |x| up to 87. The polynomial is good to 1e-7.
class Exponential {
 public:
  HWY_INLINE explicit Exponential(Floats x) {
    // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
    const Floats magic = splat(0x1.8p23F);
    const Floats log2_e = splat(std::numbers::log2e_v<float>);
    const Floats rounded = hn::MulAdd(x, log2_e, magic);
    exponent_ = hn::ShiftLeft<23>(as<Words>(rounded));
    rest_ = hn::MulAdd(x, log2_e, hn::Sub(magic, rounded));
    // NOLINTNEXTLINE(modernize-use-std-numbers): a fitted coefficient, near ln 2 but not it
    slope_ = polynomial(rest_, 0.693146978F, 0.240222421F, 0.0555073374F, 0.00967151265F,
                        0.00132647271F);
  }

  /// exp(0) is exactly 1.
  [[nodiscard]] HWY_INLINE Floats value() const {
    return scaled(hn::MulAdd(slope_, rest_, splat(1)));
  }
  /// 1 - exp(x), which keeps its precision near 0.
  [[nodiscard]] HWY_INLINE Floats complement() const {
    const Floats power = scaled(splat(1));
    return hn::NegMulAdd(hn::Mul(slope_, rest_), power, hn::Sub(splat(1), power));
  }

 private:
  [[nodiscard]] HWY_INLINE Floats scaled(Floats mantissa) const {
    return as<Floats>(hn::Add(as<Words>(mantissa), exponent_));
  }

  Words exponent_;
  Floats rest_;
  Floats slope_;
};

HWY_INLINE Floats fast_exp(Floats x) { return Exponential(x).value(); }

/// For positive normal x. The polynomial is good to 2e-7 of its value, and log(1) is exactly 0.
/// `less_one` turns the mantissa into that less 1. A factor that is a power of two costs nothing.
template <int kFactor, class LessOne>
HWY_INLINE Floats logarithm(Floats x, const LessOne& less_one) {
  constexpr std::int32_t kRootHalfBits = 0x3F3504F3;
  const Ints bits = hn::BitCast(IntTag(), x);
  // It stays in its place, so times 2^23, which saves a shift.
  const Ints exponent =
      hn::And(hn::Sub(bits, hn::Set(IntTag(), kRootHalfBits)), hn::Set(IntTag(), -(1 << 23)));
  const Floats mantissa = hn::BitCast(FloatTag(), hn::Sub(bits, exponent));
  const Floats rest = less_one(mantissa);
  const auto scaled = [&](auto... coefficients)
                          HWY_ATTR { return polynomial(rest, kFactor * coefficients...); };
  const Floats quotient = scaled(0.999999945F, -0.500003651F, 0.333350589F, -0.24969909F,
                                 0.199001657F, -0.172508305F, 0.162225786F, -0.101068907F);
  return hn::MulAdd(quotient, rest,
                    hn::Mul(hn::ConvertTo(FloatTag(), exponent),
                            splat(kFactor * 0x1p-23F * std::numbers::ln2_v<float>)));
}

template <int kFactor = 1>
HWY_INLINE Floats fast_log(Floats x) {
  return logarithm<kFactor>(x,
                            [](Floats mantissa) HWY_ATTR { return hn::Sub(mantissa, splat(1)); });
}

/// log(1 + x) for x from 0 up, which keeps its precision near 0.
HWY_INLINE Floats fast_log1p(Floats x) {
  return logarithm<1>(hn::Add(x, splat(1)), [&](Floats mantissa) HWY_ATTR {
    return hn::IfThenElse(hn::Lt(x, splat(0.25F)), x, hn::Sub(mantissa, splat(1)));
  });
}

/// sin(x pi / 2) for |x| up to 1, good to 6e-7.
HWY_INLINE Floats quarter_sin(Floats x) {
  return hn::Mul(
      x, polynomial(hn::Mul(x, x), 1.57079101F, -0.64589285F, 0.0794343448F, -0.00433309537F));
}

/// cos(x pi / 2) for |x| up to 1, good to 2e-7.
HWY_INLINE Floats quarter_cos(Floats x) {
  return polynomial(hn::Mul(x, x), 0.999999954F, -1.23369822F, 0.253650746F, -0.0208106298F,
                    0.000858191633F);
}

/// A quotient good to 2^-14, and exact for a divisor of 1.
HWY_INLINE Floats rough_quotient(Floats dividend, Floats divisor) {
#if HWY_TARGET == HWY_AVX3
  return hn::Mul(dividend, hn::ApproximateReciprocal(divisor));
#else
  // Elsewhere the approximate reciprocal of 1 is not 1, which would break ties.
  return hn::Div(dividend, divisor);
#endif
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
