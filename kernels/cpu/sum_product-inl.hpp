// The sum-product check rule.

#if defined(SPAT_CPU_SUM_PRODUCT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SUM_PRODUCT_INL
#undef SPAT_CPU_SUM_PRODUCT_INL
#else
#define SPAT_CPU_SUM_PRODUCT_INL
#endif

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/math-inl.hpp"
#include "kernels/cpu/tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Beliefs are likelihood ratios P(0) / P(1), so no edge needs an exp or a log.
class SumProduct {
 public:
  explicit SumProduct(const DecoderParameters& /*parameters*/) {}

  static HWY_INLINE Floats erasure() { return splat(1); }
  static HWY_INLINE Floats from_llr(Floats llr) { return fast_exp(llr); }
  static HWY_INLINE Floats to_llr(Floats belief) { return fast_log(belief); }

  /// A product may overflow to infinity or 0 before saturate(), but is never NaN, because every
  /// message is finite and positive.
  static HWY_INLINE Floats add(Floats belief, Floats message) { return hn::Mul(belief, message); }
  static HWY_INLINE Floats subtract(Floats belief, Floats message) {
    return hn::Div(belief, message);
  }
  static HWY_INLINE Floats saturate(Floats belief) {
    return clamp(belief, 1 / kRatioLimit, kRatioLimit);
  }

  /// The tanh of half the extrinsic LLR. A true division keeps it within [-1, 1].
  static HWY_INLINE Floats check_input(Floats belief, Floats message) {
    return hn::Div(hn::Sub(belief, message), hn::Add(belief, message));
  }
  /// Every message has the leaf as a factor, so the leaf also applies the saturation.
  static HWY_INLINE Floats leaf_input(Floats belief) {
    return hn::Mul(check_input(belief, erasure()), no_leaf_input());
  }
  static HWY_INLINE Floats no_leaf_input() { return splat(kMessageLimitTanh); }

  /// Products from both ends give each edge the product of the others. Dividing the whole
  /// product instead would make 0 / 0 of a punctured bit.
  template <int kDegree, class Send>
  HWY_INLINE void update(int degree, Floats leaf, const Floats* inputs, Floats* before,
                         const Send& send) const {
    Floats product = leaf;
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      before[edge] = product;
      product = hn::Mul(product, inputs[edge]);
    });
    Floats after = splat(1);
    for_each_edge<kDegree>(degree, [&](int step) HWY_ATTR {
      const int edge = degree - 1 - step;
      const Floats others = hn::Mul(before[edge], after);
      send(edge, rough_quotient(hn::Add(splat(1), others), hn::Sub(splat(1), others)));
      after = hn::Mul(after, inputs[edge]);
    });
  }
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
