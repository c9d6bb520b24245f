// Adjusted min-sum: the A-Min* of Jones et al., "Approximate-min* constraint node updating for LDPC
// code decoding", MILCOM 2003.

#include "kernels/cpu/targets.hpp"
#define HWY_TARGET_INCLUDE "kernels/cpu/rules/adjusted_min_sum.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/chain-inl.hpp"
#include "kernels/cpu/log_sum_product-inl.hpp"
#include "spat/rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

/// The least input gets the box-plus of all others, as under sum-product. The rest get that of all
/// inputs, their own included.
class AdjustedMinSum : public LogSumProduct {
 public:
  explicit AdjustedMinSum(const DecoderParameters& parameters) : LogSumProduct(parameters) {}

  template <int kDegree, class Inputs, class SendToLeaf, class Send>
  HWY_INLINE void update(int degree, Floats leaf, const Inputs& inputs, Floats* scratch,
                         bool updates_leaf, const SendToLeaf& send_to_leaf,
                         const Send& send) const {
    // The larger of each input and the least before it: together, all inputs but one least.
    Check check{.signs = leaf, .least = hn::Abs(leaf), .second = sure_input()};
    for (int edge = 0; edge < degree; ++edge) {
      const Floats input = inputs[edge];
      scratch[edge] = hn::Max(check.least, hn::Abs(input));
      check.add(input);
    }
    check.settle();
    Tanh others = Tanh::certain();
    for (int edge = 0; edge < degree; ++edge) {
      others = others.times(Tanh::of(check.shifted(scratch[edge])));
    }
    const Floats to_least =
        flip(magnitude_from(others, hn::Sub(check.second, check.shifted_second)), check.signs);
    const Floats to_others = flip(magnitude_from(others.times(Tanh::of(check.shifted_least)),
                                                 hn::Sub(check.least, check.shifted_least)),
                                  check.signs);
    const auto message = [&](Floats input) HWY_ATTR {
      return flip(hn::IfThenElse(check.is_least(input), to_least, to_others), input);
    };
    if (updates_leaf) {
      send_to_leaf(message(leaf));
    }
    for (int edge = 0; edge < degree; ++edge) {
      send(edge, message(inputs[edge]));
    }
  }
};

const Chain& chain(const DecoderParameters& /*parameters*/) { return kChainOf<AdjustedMinSum>; }

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
template <>
spat::cpu::ChainFinders spat::cpu::chains_of<spat::CheckKernel::kAdjustedMinSum, 0>() {
  return SPAT_EACH_TARGET(chain);
}
#endif
