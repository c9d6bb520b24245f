// The sum-product check rule, on LLRs of any magnitude.

#if defined(SPAT_CPU_LOG_SUM_PRODUCT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_LOG_SUM_PRODUCT_INL
#undef SPAT_CPU_LOG_SUM_PRODUCT_INL
#else
#define SPAT_CPU_LOG_SUM_PRODUCT_INL
#endif

#include "kernels/cpu/floating_point-inl.hpp"
#include "kernels/cpu/math-inl.hpp"
#include "kernels/cpu/min_sum-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Its variables are those of min-sum. Messages keep their relative precision however small or
/// large they are, at the price of an exp and a log on each edge.
class LogSumProduct : public MinSum<FloatingPoint> {
 public:
  /// The arithmetic takes far longer than a loop does.
  static constexpr bool kUnrolls = false;
  static constexpr bool kTakesWeights = false;

  explicit LogSumProduct(const DecoderParameters& parameters) : MinSum(parameters) {}

  /// Takes four vectors of `scratch` for each edge.
  template <int kDegree, class Inputs, class SendToLeaf, class Send>
  HWY_INLINE void update(int degree, Floats leaf, const Inputs& inputs, Floats* scratch,
                         bool updates_leaf, const SendToLeaf& send_to_leaf,
                         const Send& send) const {
    const Check check = check_of(degree, leaf, inputs);
    auto* const factors = reinterpret_cast<Tanh*>(scratch);
    Tanh* const before = factors + degree;
    Tanh product = Tanh::certain();
    for (int edge = 0; edge < degree; ++edge) {
      before[edge] = product;
      factors[edge] = check.tanh_of(inputs[edge]);
      product = product.times(factors[edge]);
    }
    if (updates_leaf) {
      send_to_leaf(message_to(leaf, product, check));
    }
    Tanh after = check.tanh_of(leaf);
    for (int edge = degree - 1; edge >= 0; --edge) {
      send(edge, message_to(inputs[edge], before[edge].times(after), check));
      after = after.times(factors[edge]);
    }
  }

  /// The message to the last edge alone, whose input is 0.
  template <class Input>
  [[nodiscard]] HWY_INLINE Floats last_message(int degree, Floats leaf, const Input& input) const {
    Check check = check_of(degree - 1, leaf, Computed{input});
    check.add(erasure());
    check.settle();
    Tanh product = check.tanh_of(leaf);
    for (int edge = 0; edge + 1 < degree; ++edge) {
      product = product.times(check.tanh_of(input(edge)));
    }
    return message_to(erasure(), product, check);
  }

 protected:
  /// The tanh of half a magnitude, and 1 less that. Each is precise where it is small.
  struct Tanh {
    /// The complement is not 0, so that a check with one input sends a finite message.
    static HWY_INLINE Tanh certain() { return {.value = splat(1), .complement = splat(1e-36F)}; }

    static HWY_INLINE Tanh of(Floats magnitude) {
      const Exponential odds(hn::Neg(magnitude));
      const Floats share = hn::Div(splat(2), hn::Add(splat(1), odds.value()));
      return {.value = hn::Mul(hn::Mul(odds.complement(), splat(0.5F)), share),
              .complement = hn::Mul(odds.value(), share)};
    }

    [[nodiscard]] HWY_INLINE Tanh times(Tanh other) const {
      return {.value = hn::Mul(value, other.value),
              .complement = hn::MulAdd(value, other.complement, complement)};
    }

    Floats value;
    Floats complement;
  };

  /// A check's signs and two least magnitudes. The least is shifted down to kLinearLlr at most. The
  /// others shift with it, and further if the least outweighs them all the same.
  struct Check {
    HWY_INLINE void add(Floats input) {
      signs = hn::Xor(signs, input);
      second = hn::Min(second, hn::Max(least, hn::Abs(input)));
      least = hn::Min(least, hn::Abs(input));
    }

    HWY_INLINE void settle() {
      const Floats linear = splat(kLinearLlr);
      shifted_least = hn::Min(least, linear);
      shifted_second = hn::Min(
          hn::IfThenElse(hn::Gt(least, linear), hn::Add(hn::Sub(second, least), linear), second),
          splat(2 * kLinearLlr));
    }

    [[nodiscard]] HWY_INLINE auto is_least(Floats input) const {
      return hn::Eq(hn::Abs(input), least);
    }

    [[nodiscard]] HWY_INLINE Tanh tanh_of(Floats input) const {
      return Tanh::of(hn::IfThenElse(is_least(input), shifted_least, shifted(hn::Abs(input))));
    }

    /// Any magnitude but the least.
    [[nodiscard]] HWY_INLINE Floats shifted(Floats magnitude) const {
      return hn::Min(hn::Add(hn::Sub(magnitude, second), shifted_second), splat(kNegligibleLlr));
    }

    Floats signs;
    Floats least;
    Floats second;
    Floats shifted_least;
    Floats shifted_second;
  };

  template <class Inputs>
  static HWY_INLINE Check check_of(int degree, Floats leaf, const Inputs& inputs) {
    Check check{.signs = leaf, .least = hn::Abs(leaf), .second = sure_input()};
    for (int edge = 0; edge < degree; ++edge) {
      check.add(inputs[edge]);
    }
    check.settle();
    return check;
  }

  /// 2 atanh(t) is log(1 + 2 t / (1 - t)).
  [[nodiscard]] HWY_INLINE Floats magnitude_from(Tanh tanh, Floats shift) const {
    return hn::Min(
        hn::Add(fast_log1p(hn::Div(hn::Add(tanh.value, tanh.value), tanh.complement)), shift),
        largest_magnitude());
  }

 private:
  [[nodiscard]] HWY_INLINE Floats message_to(Floats input, Tanh others, const Check& check) const {
    const Floats shift =
        hn::IfThenElse(check.is_least(input), hn::Sub(check.second, check.shifted_second),
                       hn::Sub(check.least, check.shifted_least));
    return flip(magnitude_from(others, shift), hn::Xor(check.signs, input));
  }
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
