// The iteration loop and early stop, for one vector of frames.

#if defined(SPAT_CPU_DECODER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_DECODER_INL
#undef SPAT_CPU_DECODER_INL
#else
#define SPAT_CPU_DECODER_INL
#endif

#include "kernels/cpu/schedules-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

template <class Rule>
HWY_INLINE Mask decides_one(Floats belief) {
  return hn::Lt(belief, Rule::erasure());
}

/// Those of the `asked` lanes in which every check holds.
template <class Rule>
Mask lanes_that_hold(const Tables& tables, const float* posteriors, Mask asked) {
  const Offset* edges = tables.check_edges.data();
  for (const Run run : tables.check_runs) {
    for (int check = 0; check < run.count; ++check, edges += run.degree + 1) {
      Mask odd = decides_one<Rule>(load(posteriors + edges[1]));
      for (int edge = 2; edge <= run.degree; ++edge) {
        odd = hn::Xor(odd, decides_one<Rule>(load(posteriors + edges[edge])));
      }
      asked = hn::AndNot(odd, asked);
      if (hn::AllFalse(FloatTag(), asked)) {
        return asked;
      }
    }
  }
  return asked;
}

struct Decoded {
  /// A vector for each information bit.
  const float* posteriors;
  Ints iterations;
};

/// Decodes Workspace::channel, and shows `observe` each iteration's number and posteriors.
template <class Rule, class Observe>
Decoded decode_lanes(const Tables& tables, const DecoderParameters& parameters,
                     const Workspace& memory, const Observe& observe) {
  const Rule rule(parameters);
  for (const Offset leaf : tables.leaves) {
    store(Rule::leaf_input(load(memory.channel + leaf)), memory.channel + leaf);
  }
  store(Rule::no_leaf_input(), memory.channel + tables.no_leaf * kLanes);

  Decoded decoded{.posteriors = memory.channel,
                  .iterations = hn::Set(IntTag(), parameters.iterations)};
  Mask running = hn::FirstN(FloatTag(), kLanes);
  for (int iteration = 1; iteration <= parameters.iterations; ++iteration) {
    const bool last = iteration == parameters.iterations;
    const float* const posteriors =
        parameters.layered ? layered_iteration(rule, tables, memory, iteration == 1)
                           : flooding_iteration(rule, tables, memory, iteration == 1, last);
    observe(iteration, posteriors);
    if (!parameters.early_stop) {
      decoded.posteriors = posteriors;
      continue;
    }
    const Mask ending = last ? running : lanes_that_hold<Rule>(tables, posteriors, running);
    if (hn::AllFalse(FloatTag(), ending)) {
      continue;
    }
    for (std::size_t bit = 0; bit < tables.information_bits * kLanes; bit += kLanes) {
      store(hn::IfThenElse(ending, load(posteriors + bit), load(memory.stopped + bit)),
            memory.stopped + bit);
    }
    decoded.posteriors = memory.stopped;
    decoded.iterations = hn::IfThenElse(hn::RebindMask(IntTag(), ending),
                                        hn::Set(IntTag(), iteration), decoded.iterations);
    running = hn::AndNot(ending, running);
    if (hn::AllFalse(FloatTag(), running)) {
      break;
    }
  }
  return decoded;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
