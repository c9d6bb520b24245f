// Min-sum in 8-bit fixed point.

#include "kernels/cpu/targets.hpp"
#define HWY_TARGET_INCLUDE "kernels/cpu/rules/min_sum_i8.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/chain-inl.hpp"
#include "kernels/cpu/fixed_point-inl.hpp"
#include "kernels/cpu/min_sum-inl.hpp"
#include "spat/rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

const Chain& chain(const DecoderParameters& /*parameters*/) {
  return kChainOf<MinSum<FixedPoint<Storage<std::int8_t>>>>;
}

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
template <>
spat::cpu::ChainFinders spat::cpu::chains_of<spat::CheckKernel::kMinSum, 8>() {
  return SPAT_EACH_TARGET(chain);
}
#endif
