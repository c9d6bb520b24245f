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

/// Beliefs are LLRs, and a leaf gets an ordinary message.
template <class Arithmetic>
class MinSum : public Arithmetic {
 public:
  using Value = Arithmetic::Value;
  static constexpr bool kHasCheapInputs = true;
  static constexpr bool kUnrolls = true;
  static constexpr bool kFindsConflicts = false;
  static constexpr bool kTakesWeights = true;
  using Arithmetic::Arithmetic;

  static HWY_INLINE Value erasure() { return hn::Zero(hn::DFromV<Value>()); }

  /// Only the two least magnitudes count, so they alone are saturated.
  static HWY_INLINE Value check_input(Value belief, Value message) {
    return Arithmetic::difference(belief, message);
  }
  /// A layered update, in its two halves.
  static HWY_INLINE Value subtract(Value belief, Value message) {
    return check_input(belief, message);
  }
  [[nodiscard]] HWY_INLINE Value update_posterior(Value extrinsic, Value message) const {
    return this->saturate(Arithmetic::add(this->saturate(extrinsic), message));
  }
  static HWY_INLINE Value leaf_input(Value belief) { return belief; }
  [[nodiscard]] HWY_INLINE Value no_leaf_input() const { return this->sure_input(); }
  static HWY_INLINE Words leaf_signs(Value input, Value to_leaf) {
    return Arithmetic::signs(Arithmetic::add(input, to_leaf));
  }

  template <int kDegree, class Inputs, class SendToLeaf, class Send>
  HWY_INLINE void update(int degree, Value leaf, const Inputs& inputs, Value* /*scratch*/,
                         bool updates_leaf, const SendToLeaf& send_to_leaf,
                         const Send& send) const {
    auto second = as<Magnitude>(this->largest_magnitude());
    Magnitude least = hn::Min(magnitude_of(leaf), second);
    Value signs = leaf;
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR {
      const Magnitude magnitude = magnitude_of(inputs[edge]);

      signs = hn::Xor(signs, inputs[edge]);
      second = hn::Min(second, hn::Max(least, magnitude));
      least = hn::Min(least, magnitude);
    });
    const Value to_others = Arithmetic::flip(this->correct(as<Value>(least)), signs);
    const Value to_least = Arithmetic::flip(this->correct(as<Value>(second)), signs);
    const auto message = [&](Value input) HWY_ATTR {
      // One more operation is cheaper than keeping magnitudes that do not fit the registers.
      const auto is_least = kDegree != 0 && 2 * kDegree + 8 <= kRegisters
                                ? hn::Eq(as<Value>(magnitude_of(input)), as<Value>(least))
                                : hn::Eq(input, Arithmetic::flip(as<Value>(least), input));
      return Arithmetic::flip(hn::IfThenElse(is_least, to_least, to_others), input);
    };
    if (updates_leaf) {
      send_to_leaf(message(leaf));
    }
    for_each_edge<kDegree>(degree, [&](int edge) HWY_ATTR { send(edge, message(inputs[edge])); });
  }

  /// The message to the last edge alone.
  template <class Input>
  [[nodiscard]] HWY_INLINE Value last_message(int degree, Value leaf, const Input& input) const {
    Magnitude least = hn::Min(magnitude_of(leaf), as<Magnitude>(this->largest_magnitude()));
    Value signs = leaf;
    for (int edge = 0; edge + 1 < degree; ++edge) {
      const Value value = input(edge);
      signs = hn::Xor(signs, value);
      least = hn::Min(least, magnitude_of(value));
    }
    return Arithmetic::flip(this->correct(as<Value>(least)), signs);
  }

 protected:
  /// Magnitudes of any type are in the order of their bits, and -128 has one too.
  using Magnitude = hn::Vec<hn::RebindToUnsigned<hn::DFromV<Value>>>;
  static HWY_INLINE Magnitude magnitude_of(Value value) { return as<Magnitude>(hn::Abs(value)); }
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
