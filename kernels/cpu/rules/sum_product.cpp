// Sum-product, on likelihood ratios and in the log domain.

#include "kernels/cpu/targets.hpp"
#define HWY_TARGET_INCLUDE "kernels/cpu/rules/sum_product.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/chain-inl.hpp"
#include "kernels/cpu/log_sum_product-inl.hpp"
#include "kernels/cpu/sum_product-inl.hpp"
#include "spat/rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

const Chain& chain(const DecoderParameters& parameters) {
  return parameters.log_domain ? kChainOf<LogSumProduct> : kChainOf<SumProduct>;
}

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
template <>
spat::cpu::ChainFinders spat::cpu::chains_of<spat::CheckKernel::kSumProduct, 0>() {
  return SPAT_EACH_TARGET(chain);
}
#endif
