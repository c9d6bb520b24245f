// The min-sum check rule, plain, offset and normalized, in any arithmetic.

#if defined(SPAT_CPU_MIN_SUM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_MIN_SUM_INL
#undef SPAT_CPU_MIN_SUM_INL
#else
#define SPAT_CPU_MIN_SUM_INL
#endif

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Beliefs are LLRs, and the reply to a leaf is an ordinary message.
template <class Arithmetic>
class MinSum : public Arithmetic {
 public:
  using Value = Arithmetic::Value;
  using Arithmetic::Arithmetic;

  static HWY_INLINE Value erasure() { return hn::Zero(hn::DFromV<Value>()); }
  static HWY_INLINE Value erase(Value message, Words where) {
    return hn::AndNot(as<Value>(where), message);
  }

  [[nodiscard]] HWY_INLINE Value check_input(Value belief, Value message) const {
    return this->subtract(belief, message);
  }
  static HWY_INLINE Value leaf_input(Value belief) { return belief; }
  [[nodiscard]] HWY_INLINE Value no_leaf_input() const { return this->sure_input(); }
  static HWY_INLINE Value leaf_message(Value reply) { return reply; }
  static HWY_INLINE Words leaf_signs(Value input, Value reply) {
    return Arithmetic::signs(Arithmetic::add(input, reply));
  }

  template <int kDegree, class Send>
  HWY_INLINE void update(int degree, Value leaf, const Value* inputs, Value* magnitudes,
                         float* reply, const Send& send) const {
    Value least = hn::Abs(leaf);
    Value second = this->sure_input();
    Value signs = leaf;
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      magnitudes[edge] = hn::Abs(inputs[edge]);
      signs = hn::Xor(signs, inputs[edge]);
      second = hn::Min(second, hn::Max(least, magnitudes[edge]));
      least = hn::Min(least, magnitudes[edge]);
    });
    const Value to_others = Arithmetic::flip(this->correct(least), signs);
    const Value to_least = Arithmetic::flip(this->correct(second), signs);
    const auto message = [&](Value input, Value magnitude) HWY_ATTR {
      return Arithmetic::flip(hn::IfThenElse(hn::Eq(magnitude, least), to_least, to_others), input);
    };
    if (reply != nullptr) {
      store(message(leaf, hn::Abs(leaf)), reply);
    }
    for_each_edge<kDegree>(
        degree, [&](int edge) HWY_ATTR { send(edge, message(inputs[edge], magnitudes[edge])); });
  }
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
