// How far the posteriors of the information bits are from the bits sent.

#if defined(SPAT_CPU_COUNTING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_COUNTING_INL
#undef SPAT_CPU_COUNTING_INL
#else
#define SPAT_CPU_COUNTING_INL
#endif

#include "kernels/cpu/channel-inl.hpp"
#include "kernels/cpu/decoder-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

template <class Rule>
Ints count_bit_errors(const Tables& tables, const float* posteriors, CodewordLanes codeword) {
  Ints errors = hn::Zero(IntTag());
  for (int bit = 0; bit < tables.information_bits; ++bit) {
    const Floats ones =
        hn::VecFromMask(FloatTag(), decides_one<Rule>(load(posteriors + bit * kLanes)));
    const Ints differs = hn::BitCast(IntTag(), hn::Xor(ones, codeword.signs(bit)));
    errors = hn::Sub(errors, hn::BroadcastSignBit(differs));
  }
  return errors;
}

/// The binary cross-entropy, in nats: the mean of log(1 + exp(-l)), where l is the LLR in favour of
/// the bit sent.
template <class Rule>
Floats cross_entropy(const Tables& tables, const float* posteriors, CodewordLanes codeword) {
  Floats sum = splat(0);
  for (int bit = 0; bit < tables.information_bits; ++bit) {
    const Floats llr = hn::Xor(Rule::to_llr(load(posteriors + bit * kLanes)), codeword.signs(bit));
    const Floats odds = fast_exp(hn::Neg(hn::Min(hn::Abs(llr), splat(kLlrLimit))));
    // Adding small odds to 1 would round them away.
    const Floats doubt =
        hn::IfThenElse(hn::Lt(odds, splat(0x1p-8F)), hn::Mul(odds, polynomial(odds, 1.0F, -0.5F)),
                       fast_log(hn::Add(splat(1), odds)));
    sum = hn::Add(sum, hn::Sub(doubt, hn::Min(llr, splat(0))));
  }
  return hn::Div(sum, splat(static_cast<float>(tables.information_bits)));
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
