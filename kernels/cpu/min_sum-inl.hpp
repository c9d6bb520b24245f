// The min-sum check rule, plain, offset and normalized.

#if defined(SPAT_CPU_MIN_SUM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_MIN_SUM_INL
#undef SPAT_CPU_MIN_SUM_INL
#else
#define SPAT_CPU_MIN_SUM_INL
#endif

#include <limits>

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/tables.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Beliefs are LLRs. A posterior is a channel LLR plus bounded messages, and needs no limit.
class MinSum {
 public:
  explicit MinSum(const DecoderParameters& parameters)
      : scale_(parameters.scale),
        offset_(parameters.offset),
        corrected_(scale_ != 1 || offset_ != 0) {}

  static HWY_INLINE Floats erasure() { return splat(0); }
  static HWY_INLINE Floats from_llr(Floats llr) { return llr; }
  static HWY_INLINE Floats to_llr(Floats belief) { return belief; }

  static HWY_INLINE Floats add(Floats belief, Floats message) { return hn::Add(belief, message); }
  static HWY_INLINE Floats subtract(Floats belief, Floats message) {
    return hn::Sub(belief, message);
  }
  static HWY_INLINE Floats saturate(Floats belief) { return belief; }

  static HWY_INLINE Floats check_input(Floats belief, Floats message) {
    return subtract(belief, message);
  }
  static HWY_INLINE Floats leaf_input(Floats belief) { return belief; }
  static HWY_INLINE Floats no_leaf_input() { return sure_input(); }
  static HWY_INLINE Floats sure_input() { return splat(std::numeric_limits<float>::max()); }

  template <int kDegree, class Send>
  HWY_INLINE void update(int degree, Floats leaf, const Floats* inputs, Floats* magnitudes,
                         const Send& send) const {
    Floats least = hn::Abs(leaf);
    Floats second = no_leaf_input();
    Floats signs = leaf;
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      magnitudes[edge] = hn::Abs(inputs[edge]);
      signs = hn::Xor(signs, inputs[edge]);
      second = hn::Min(second, hn::Max(least, magnitudes[edge]));
      least = hn::Min(least, magnitudes[edge]);
    });
    const Floats to_others = hn::Or(correct(least), sign_of(signs));
    const Floats to_least = hn::Or(correct(second), sign_of(signs));
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      const Floats message = hn::IfThenElse(hn::Eq(magnitudes[edge], least), to_least, to_others);
      send(edge, hn::Xor(message, sign_of(inputs[edge])));
    });
  }

 private:
  [[nodiscard]] HWY_INLINE Floats correct(Floats magnitude) const {
    if (corrected_) {
      magnitude = hn::Max(hn::MulSub(magnitude, splat(scale_), splat(offset_)), splat(0));
    }
    return hn::Min(magnitude, splat(kMessageLimit));
  }

  float scale_;
  float offset_;
  bool corrected_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
