// The stages joined: whole frames in, counts or posteriors out.

#if defined(SPAT_CPU_CHAIN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHAIN_INL
#undef SPAT_CPU_CHAIN_INL
#else
#define SPAT_CPU_CHAIN_INL
#endif

#include <algorithm>
#include <cmath>
#include <span>

#include "kernels/cpu/channel-inl.hpp"
#include "kernels/cpu/counting-inl.hpp"
#include "kernels/cpu/decoder-inl.hpp"
#include "kernels/cpu/flush_denormals.hpp"
#include "kernels/cpu/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

template <class Rule, bool kFolded>
void simulate_frames(const Tables& tables, const DecoderParameters& parameters,
                     const Transmission& link, const Workspace& memory,
                     std::span<FrameOutcome> outcomes, Tracks tracks) {
  Decoder<Rule> decoder(tables, parameters, memory);
  const Counter<Rule, kFolded> counter(tables, memory);
  const Rule& rule = decoder.schedule().rule();

  const auto receive = [&](std::size_t first, float* channel) HWY_ATTR {
    std::uint64_t frame = link.first_frame + first;
    if (frame % kFramesPerCodeword == 0) {
      draw_information(tables, link, frame, memory.codeword);
      encode_words(tables, memory.codeword);
    }
    for (std::size_t part = 0; part < Rule::kParts; ++part, frame += tables.frames) {
      receive_bpsk<Rule, kFolded>(rule, tables, link, frame, memory, channel);
      counter.push_sent(frame, channel);
    }
    for (const Offset variable : tables.unsent) {
      store(Rule::erasure(), channel + variable);
    }
  };
  const bool tracked = tracks.outcomes != nullptr && parameters.iterations > 0;
  const auto report = [&](SeatSet ended) HWY_ATTR {
    const float* const posteriors = decoder.schedule().posteriors();
    const SeatSet wrong = counter.compare(posteriors) & (tracked ? decoder.busy() : ended);
    const SeatSet undetected = decoder.holding(wrong);
    const auto outcome_of = [&](std::size_t seat) HWY_ATTR {
      return FrameOutcome{.bit_errors = (wrong >> seat & 1U) != 0 ? counter.bit_errors(seat) : 0,
                          .iterations = decoder.iterations_of(seat),
                          .checks_hold = (undetected >> seat & 1U) != 0};
    };
    for_each_seat(ended, [&](std::size_t seat)
                             HWY_ATTR { outcomes[decoder.frame_in(seat)] = outcome_of(seat); });
    if (!tracked) {
      return;
    }
    const auto bce = tracks.with_bce ? counter.cross_entropies(rule, posteriors)
                                     : std::array<float, Seats<Rule::kParts>::kMost>{};
    for_each_seat(decoder.busy(), [&](std::size_t seat) HWY_ATTR {
      const FrameOutcome now = outcome_of(seat);
      tracks.outcomes[decoder.frame_in(seat) * parameters.iterations + now.iterations - 1] = {
          .bce = static_cast<std::uint64_t>(std::llrint(bce[seat] * kBceSteps)),
          .bit_errors = now.bit_errors,
          .checks_hold = now.checks_hold};
    });
  };
  decoder.run(
      outcomes.size(),
      {.receive = receive, .vectors = counter.vectors(), .report = report, .watches = tracked});
}

/// Writes the first part of every variable's posterior, as an LLR, to Workspace::results. The
/// leaves' channel values lie in Workspace::waiting.
template <class Rule>
void expose_posteriors(Schedule<Rule>& schedule, const Tables& tables, const Workspace& memory) {
  using Value = Rule::Value;
  const Rule& rule = schedule.rule();
  schedule.finish_parity();
  for (std::size_t at = 0; at < tables.variables * kLanes; at += kLanes) {
    store(rule.to_llr(load<Value>(schedule.posteriors() + at), 0), memory.results + at);
  }
  for (const Offset leaf : tables.leaves) {
    const Value message = Rule::leaf_message(load<Value>(memory.posteriors + leaf));
    store(rule.to_llr(rule.saturate(Rule::add(load<Value>(memory.waiting + leaf), message)), 0),
          memory.results + leaf);
  }
}

template <class Rule>
void decode_frames(const Tables& tables, const DecoderParameters& parameters,
                   std::span<const float> llrs, const Workspace& memory, const Decoded& decoded) {
  const std::size_t n = tables.sent.size();
  const std::size_t k = tables.information.size();
  Decoder<Rule> decoder(tables, parameters, memory);
  Schedule<Rule>& schedule = decoder.schedule();
  const auto trace = [&]() HWY_ATTR {
    expose_posteriors(schedule, tables, memory);
    decoded.trace();
  };
  const auto receive = [&](std::size_t first, float* channel) HWY_ATTR {
    receive_llrs(schedule.rule(), tables, llrs.subspan(first * n), memory, channel);
    if (decoded.trace) {
      std::copy_n(channel, tables.variables * kLanes, memory.waiting);
      schedule.skip();
      trace();
    }
  };
  const auto report = [&](SeatSet ended) HWY_ATTR {
    if (decoded.trace && !parameters.layered && parameters.iterations > 0) {
      trace();
    }
    const SeatSet holding = decoder.holding(ended);
    for (std::size_t part = 0; part < Rule::kParts && ended != 0; ++part) {
      for (std::size_t at = 0; at < tables.information_turns.size() * kLanes; at += kLanes) {
        store(schedule.rule().to_llr(load<typename Rule::Value>(schedule.posteriors() + at), part),
              memory.results + at);
      }
      for_each_seat(ended, [&](std::size_t seat) {
        if (seat % Rule::kParts != part) {
          return;
        }
        const std::size_t frame = decoder.frame_in(seat);
        decoded.outcomes[frame] = {.iterations = decoder.iterations_of(seat),
                                   .checks_hold = (holding >> seat & 1U) != 0};
        for (std::size_t bit = 0; bit < k; ++bit) {
          decoded.posteriors[frame * k + bit] =
              memory.results[tables.information[bit] * tables.frames + seat / Rule::kParts];
        }
      });
    }
  };
  decoder.run(decoded.outcomes.size(),
              {.receive = receive,
               .vectors = tables.discard,
               .report = report,
               .watches = static_cast<bool>(decoded.trace),
               .after_run = decoded.trace ? std::function<void()>(trace) : nullptr});
}

template <class Rule>
void simulate(const Tables& tables, const DecoderParameters& parameters, const Transmission& link,
              const Workspace& memory, std::span<FrameOutcome> outcomes, Tracks tracks) {
  const FlushDenormals flush;
  (tables.fold == 1
       ? simulate_frames<Rule, false>
       : simulate_frames<Rule, kCanFold>)(tables, parameters, link, memory, outcomes, tracks);
}

template <class Rule>
void decode(const Tables& tables, const DecoderParameters& parameters, std::span<const float> llrs,
            const Workspace& memory, const Decoded& decoded) {
  const FlushDenormals flush;
  decode_frames<Rule>(tables, parameters, llrs, memory, decoded);
}

template <class Rule>
inline constexpr Chain kChainOf{.simulate = simulate<Rule>, .decode = decode<Rule>};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
