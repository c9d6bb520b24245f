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

/// Those of the `asked` lanes in whose frame every check holds.
template <class Rule, bool kFolded>
LaneSet lanes_that_hold(const Tables& tables, const float* posteriors, LaneSet asked) {
  std::size_t at = 0;
  const auto turn = [&](int edge) HWY_ATTR {
    return Turn<kFolded>(tables.constants, &tables.check_turns[at + edge]);
  };
  for (const Run run : tables.check_runs) {
    for (int check = 0; check < run.count; ++check, at += run.degree + 1) {
      Mask odd = mask_of(0);
      for (int edge = 1; edge <= run.degree; ++edge) {
        const Floats belief = load(posteriors + tables.check_edges[at + edge]);
        odd = hn::Xor(
            odd, decides_one<Rule>(turn(edge).to_check(turn(edge).mask(belief, Rule::erasure()))));
      }
      if constexpr (kFolded) {
        odd = hn::MaskFromVec(turn(0).mask(hn::VecFromMask(FloatTag(), odd), splat(0)));
        asked &= ~whole_frames(tables, lanes_in(odd));
      } else {
        asked &= ~lanes_in(odd);
      }
      if (asked == 0) {
        return asked;
      }
    }
  }
  return asked;
}

struct Decoded {
  /// A vector for each information variable.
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
  const auto holding =
      tables.fold == 1 ? &lanes_that_hold<Rule, false> : &lanes_that_hold<Rule, kCanFold>;
  LaneSet running = kAllLanes;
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
    const LaneSet ended = last ? running : holding(tables, posteriors, running);
    if (ended == 0) {
      continue;
    }
    const Mask ending = mask_of(ended);
    for (std::size_t bit = 0; bit < tables.information_turns.size() * kLanes; bit += kLanes) {
      store(hn::IfThenElse(ending, load(posteriors + bit), load(memory.stopped + bit)),
            memory.stopped + bit);
    }
    decoded.posteriors = memory.stopped;
    decoded.iterations = hn::IfThenElse(hn::RebindMask(IntTag(), ending),
                                        hn::Set(IntTag(), iteration), decoded.iterations);
    running &= ~ended;
    if (running == 0) {
      break;
    }
  }
  return decoded;
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
