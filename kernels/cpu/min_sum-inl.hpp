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
    if constexpr (kDegree != 0 && kDegree <= kMostHalvedEdges) {
      if (this->corrects_cheaply()) {
        update_by_halves<kDegree>(leaf, inputs, updates_leaf, send_to_leaf, send);
        return;
      }
    }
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

 private:
  /// Beyond this degree, the minima of the halves spill from the registers.
  static constexpr int kMostHalvedEdges = 10;

  /// Magnitudes of any type are in the order of their bits, and -128 has one too.
  using Magnitude = hn::Vec<hn::RebindToUnsigned<hn::DFromV<Value>>>;
  static HWY_INLINE Magnitude magnitude_of(Value value) { return as<Magnitude>(hn::Abs(value)); }

  /// Finds for each edge the least of the other magnitudes. That takes fewer operations than
  /// picking one of two minima, and shorter chains, but more registers, and a correction for each
  /// edge.
  template <int kDegree, class Inputs, class SendToLeaf, class Send>
  HWY_INLINE void update_by_halves(Value leaf, const Inputs& inputs, bool updates_leaf,
                                   const SendToLeaf& send_to_leaf, const Send& send) const {
    Value signs = leaf;
    for_each_edge<kDegree>(kDegree,
                           [&](int edge) HWY_ATTR { signs = hn::Xor(signs, inputs[edge]); });
    const auto message = [&](Value input, Magnitude least) HWY_ATTR {
      return Arithmetic::flip(this->correct_cheaply(as<Value>(least)), hn::Xor(signs, input));
    };
    const auto largest = as<Magnitude>(this->largest_magnitude());
    if (updates_leaf) {
      send_to_leaf(message(leaf, hn::Min(least_of<0, kDegree>(inputs), largest)));
    }
    exclude_each<0, kDegree>(inputs, hn::Min(magnitude_of(leaf), largest),
                             [&](int edge, Magnitude least)
                                 HWY_ATTR { send(edge, message(inputs[edge], least)); });
  }

  /// Of the edges from kFirst up to kEnd. The compiler works out each range once.
  template <int kFirst, int kEnd, class Inputs>
  static HWY_INLINE Magnitude least_of(const Inputs& inputs) {
    if constexpr (constexpr int kMiddle = (kFirst + kEnd) / 2; kMiddle == kFirst) {
      return magnitude_of(inputs[kFirst]);
    } else {
      return hn::Min(least_of<kFirst, kMiddle>(inputs), least_of<kMiddle, kEnd>(inputs));
    }
  }

  /// Gives `take` each of those edges, with the least of `outside` and the others' magnitudes.
  template <int kFirst, int kEnd, class Inputs, class Take>
  static HWY_INLINE void exclude_each(const Inputs& inputs, Magnitude outside, const Take& take) {
    if constexpr (constexpr int kMiddle = (kFirst + kEnd) / 2; kMiddle == kFirst) {
      take(kFirst, outside);
    } else {
      exclude_each<kFirst, kMiddle>(inputs, hn::Min(outside, least_of<kMiddle, kEnd>(inputs)),
                                    take);
      exclude_each<kMiddle, kEnd>(inputs, hn::Min(outside, least_of<kFirst, kMiddle>(inputs)),
                                  take);
    }
  }
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
