// Min-sum in f32.

#include "kernels/cpu/targets.hpp"
#define HWY_TARGET_INCLUDE "kernels/cpu/rules/min_sum.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/chain-inl.hpp"
#include "kernels/cpu/floating_point-inl.hpp"
#include "kernels/cpu/min_sum-inl.hpp"
#include "spat/rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

const Chain& chain(const DecoderParameters& /*parameters*/) {
  return kChainOf<MinSum<FloatingPoint>>;
}

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
template <>
spat::cpu::ChainFinders spat::cpu::chains_of<spat::CheckKernel::kMinSum, 0>() {
  return SPAT_EACH_TARGET(chain);
}
#endif
