// Faster forms of min-sum, for the settings and checks that allow them. They give the same results.

#if defined(SPAT_CPU_RULE_FORMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_RULE_FORMS_INL
#undef SPAT_CPU_RULE_FORMS_INL
#else
#define SPAT_CPU_RULE_FORMS_INL
#endif

#include "kernels/cpu/min_sum-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// A rule in fixed point whose posteriors fill their integers. Its saturating sums then keep the
/// upper limit by themselves, which saves an eighth of the operations on an edge.
template <class Rule>
struct FullWidth : Rule {
  using Value = Rule::Value;
  using Rule::saturate;

  [[nodiscard]] HWY_INLINE Value saturate(Value belief) const {
    return this->saturate_below(belief);
  }
  [[nodiscard]] HWY_INLINE Value update_posterior(Value extrinsic, Value message) const {
    return saturate(Rule::add(saturate(extrinsic), message));
  }
};

/// Finds for each edge the least of the other magnitudes, by halving the check. That takes fewer
/// operations than picking one of two minima, and shorter chains. But it takes more registers, and
/// corrects a magnitude for each edge, which pays only for an offset in fixed point.
template <class Rule, bool kOffset>
class ByHalves : public Rule {
 public:
  using Value = Rule::Value;

  explicit ByHalves(const Rule& rule) : Rule(rule) {}

  template <int kDegree, class Inputs, class SendToLeaf, class Send>
  HWY_INLINE void update(int degree, Value leaf, const Inputs& inputs, Value* /*scratch*/,
                         bool updates_leaf, const SendToLeaf& send_to_leaf,
                         const Send& send) const {
    Value signs = leaf;
    for_each_edge<kDegree>(degree,
                           [&](int edge) HWY_ATTR { signs = hn::Xor(signs, inputs[edge]); });
    const auto message = [&](Value input, Magnitude least) HWY_ATTR {
      auto magnitude = as<Value>(least);
      if constexpr (kOffset) {
        magnitude = this->less_offset(magnitude);
      }
      return Rule::flip(magnitude, hn::Xor(signs, input));
    };
    const auto largest = as<Magnitude>(this->largest_magnitude());
    if (updates_leaf) {
      send_to_leaf(message(leaf, hn::Min(least_of<0, kDegree>(inputs), largest)));
    }
    exclude_each<0, kDegree>(inputs, hn::Min(Rule::magnitude_of(leaf), largest),
                             [&](int edge, Magnitude least)
                                 HWY_ATTR { send(edge, message(inputs[edge], least)); });
  }

 private:
  using Magnitude = Rule::Magnitude;

  /// Of the edges from kFirst up to kEnd. The compiler works out each range once.
  template <int kFirst, int kEnd, class Inputs>
  static HWY_INLINE Magnitude least_of(const Inputs& inputs) {
    if constexpr (constexpr int kMiddle = (kFirst + kEnd) / 2; kMiddle == kFirst) {
      return Rule::magnitude_of(inputs[kFirst]);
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

/// False for a rule that derives from min-sum, since that has an update of its own.
template <class Rule>
inline constexpr bool kIsMinSum = false;
template <class Arithmetic>
inline constexpr bool kIsMinSum<MinSum<Arithmetic>> = true;
template <class Rule>
inline constexpr bool kIsMinSum<FullWidth<Rule>> = kIsMinSum<Rule>;

/// Calls `use` with the rule by halves if that pays, and returns whether it did.
template <int kDegree, class Rule, class Use>
HWY_INLINE bool try_by_halves(const Rule& rule, const Use& use) {
  // Beyond degree 10, the minima of the halves spill from the registers.
  if constexpr (kDegree != 0 && kDegree <= 10 && kIsMinSum<Rule>) {
    if (!rule.is_corrected()) {
      use(ByHalves<Rule, false>(rule));
      return true;
    }
    if constexpr (Rule::kParts == 4) {
      if (!rule.is_scaled()) {
        use(ByHalves<Rule, true>(rule));
        return true;
      }
    }
  }
  return false;
}

/// Calls `use` with the fastest form of the rule for such checks. Each form adds to the time of the
/// build, so those that gain little are left out.
template <bool kLayered, bool kFirst, int kDegree, class Rule, class Use>
HWY_INLINE void with_fastest_form(const Rule& rule, const Use& use) {
  if constexpr (kLayered && Rule::kParts == 4) {
    if (rule.is_full_width()) {
      const FullWidth<Rule> full{rule};
      if (try_by_halves<kDegree>(full, use)) {
        return;
      }
      if constexpr (!kFirst) {
        use(full);
        return;
      }
    }
  } else if constexpr (!kFirst) {
    if (try_by_halves<kDegree>(rule, use)) {
      return;
    }
  }
  use(rule);
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
