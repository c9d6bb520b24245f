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

/// Each lane's share of its frame's bit errors.
template <class Rule, bool kFolded>
Ints count_bit_errors(const Tables& tables, const float* posteriors, CodewordLanes codeword) {
  Ints errors = hn::Zero(IntTag());
  for (std::size_t variable = 0; variable < tables.information_turns.size(); ++variable) {
    const Turn<kFolded> fillers(tables.constants, &tables.information_turns[variable]);
    const Floats ones =
        hn::VecFromMask(FloatTag(), decides_one<Rule>(load(posteriors + variable * kLanes)));
    const Floats differs = fillers.mask(hn::Xor(ones, codeword.signs<kFolded>(variable)), splat(0));
    errors = hn::Sub(errors, hn::BroadcastSignBit(hn::BitCast(IntTag(), differs)));
  }
  return errors;
}

/// Each lane's share of the binary cross-entropy, in nats: the mean of log(1 + exp(-l)), where l is
/// the LLR in favour of the bit sent.
template <class Rule, bool kFolded>
Floats cross_entropy(const Tables& tables, const float* posteriors, CodewordLanes codeword) {
  Floats sum = splat(0);
  for (std::size_t variable = 0; variable < tables.information_turns.size(); ++variable) {
    const Turn<kFolded> fillers(tables.constants, &tables.information_turns[variable]);
    const Floats llr = hn::Xor(Rule::to_llr(load(posteriors + variable * kLanes)),
                               codeword.signs<kFolded>(variable));
    const Floats odds = fast_exp(hn::Neg(hn::Min(hn::Abs(llr), splat(kLlrLimit))));
    // Adding small odds to 1 would round them away.
    const Floats doubt =
        hn::IfThenElse(hn::Lt(odds, splat(0x1p-8F)), hn::Mul(odds, polynomial(odds, 1.0F, -0.5F)),
                       fast_log(hn::Add(splat(1), odds)));
    sum = hn::Add(sum, fillers.mask(hn::Sub(doubt, hn::Min(llr, splat(0))), splat(0)));
  }
  return hn::Div(sum, splat(static_cast<float>(tables.information.size())));
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
