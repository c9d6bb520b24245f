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
#include "kernels/cpu/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// The stages before the decoder, for a vector of frames at a time.
template <class Rule, bool kFolded>
class Sender {
 public:
  Sender(const Tables& tables, const Rule& rule, const Transmission& link, const Workspace& memory)
      : rule_(rule), tables_(tables), link_(link), memory_(memory) {}

  /// Fills `channel` with the vector that starts at this frame, a multiple of its size.
  void send(std::uint64_t frame, float* channel) {
    Workspace memory = memory_;
    memory.channel = channel;
    if (const std::uint64_t first = frame - frame % kFramesPerCodeword; first != encoded_) {
      encoded_ = first;
      draw_information(tables_, link_, first, memory.codeword);
      encode_words(tables_, memory.codeword);
    }
    receive<Rule, kFolded>(rule_, tables_, link_, frame, memory, demapped_);
    Counter<Rule, kFolded>(tables_, memory).keep_sent(frame);
    for (const Offset variable : tables_.unsent) {
      store(Rule::erasure(), channel + variable);
    }
  }

  /// Fills the first sublanes of Workspace::channel with these frames. Each is drawn with the
  /// others of its own vector, and then moved.
  void send_picked(std::span<const std::uint64_t> frames) {
    const Sublanes<Rule::kParts> sublanes(tables_);
    for (std::size_t index = 0; index < frames.size();) {
      const std::uint64_t first = frames[index] - frames[index] % sublanes.count();
      send(first, memory_.results);
      Move<Rule::kParts> move(tables_);
      for (; index < frames.size() && frames[index] - first < sublanes.count(); ++index) {
        move.add(sublanes.sublane_of(frames[index] - first), sublanes.sublane_of(index));
      }
      move.apply(memory_.results, memory_.messages - memory_.channel, memory_.channel);
    }
  }

 private:
  Rule rule_;
  const Tables& tables_;
  const Transmission& link_;
  const Workspace& memory_;
  /// The first of the frames in Workspace::codeword, and in Workspace::demapped.
  std::uint64_t encoded_ = kNoFrame;
  std::uint64_t demapped_ = kNoFrame;
};

template <class Rule, bool kFolded>
void simulate_frames(const Tables& tables, const DecoderParameters& parameters,
                     const Transmission& link, const Workspace& memory, const Simulated& frames,
                     const std::atomic<bool>* stop) {
  const Rule rule(parameters);
  const std::span<FrameOutcome> outcomes = frames.outcomes;
  const Tracks tracks = frames.tracks;
  // Without early stop, only the wrong frames then need a visit.
  std::ranges::fill(outcomes,
                    FrameOutcome{.iterations = static_cast<std::uint16_t>(parameters.iterations)});
  Sender<Rule, kFolded> sender(tables, rule, link, memory);
  const auto send = [&](Batch<Rule>& /*batch*/, std::size_t first, std::size_t count) HWY_ATTR {
    if (frames.picked.empty()) {
      sender.send(link.first_frame + first, memory.channel);
    } else {
      sender.send_picked(frames.picked.subspan(first, count));
    }
  };
  const auto defer = [&](std::size_t frame) { outcomes[frame] = {.deferred = true}; };
  const bool tracked = tracks.outcomes != nullptr && parameters.iterations > 0;
  const auto report = [&](Batch<Rule>& batch, SublaneMask ended) HWY_ATTR {
    const Counter<Rule, kFolded> counter(tables, batch.schedule().memory());
    const float* const posteriors = batch.schedule().posteriors();
    const SublaneMask wrong = counter.compare(posteriors) & (tracked ? batch.busy() : ended);
    const SublaneMask undetected = batch.holding(wrong);
    const auto counts =
        wrong != 0 ? counter.count_errors() : typename Counter<Rule, kFolded>::ErrorCounts();
    const auto outcome_of = [&](std::size_t sublane) HWY_ATTR {
      return FrameOutcome{
          .bit_errors = (wrong >> sublane & 1U) != 0 ? counter.bit_errors(counts, sublane) : 0,
          .iterations = batch.iterations_of(sublane),
          .checks_hold = (undetected >> sublane & 1U) != 0};
    };
    for_each_sublane(parameters.early_stop ? ended & ~wrong : 0, [&](std::size_t sublane) HWY_ATTR {
      outcomes[batch.frame_in(sublane)] = {.iterations = batch.iterations_of(sublane)};
    });
    for_each_sublane(ended & wrong, [&](std::size_t sublane) HWY_ATTR {
      outcomes[batch.frame_in(sublane)] = outcome_of(sublane);
    });
    if (!tracked) {
      return;
    }
    const auto bce = tracks.with_bce ? counter.cross_entropies(rule, posteriors)
                                     : typename Counter<Rule, kFolded>::Entropies();
    for_each_sublane(batch.busy(), [&](std::size_t sublane) HWY_ATTR {
      const FrameOutcome now = outcome_of(sublane);
      tracks.outcomes[batch.frame_in(sublane) * parameters.iterations + now.iterations - 1] = {
          .bce = static_cast<std::uint64_t>(std::llrint(bce.means[sublane] * kBceSteps)),
          .bit_errors = now.bit_errors,
          .checks_hold = now.checks_hold};
    });
    batch.defer(bce.large & batch.busy());
  };
  decode_all<Rule>(
      tables, parameters, memory, outcomes.size(),
      {.receive = send, .report = report, .defer = defer, .stop = stop, .watches = tracked});
}

template <class Rule>
void simulate(const Tables& tables, const DecoderParameters& parameters, const Transmission& link,
              const Workspace& memory, const Simulated& frames, const std::atomic<bool>* stop) {
  (tables.fold == 1
       ? simulate_frames<Rule, false>
       : simulate_frames<Rule, kCanFold>)(tables, parameters, link, memory, frames, stop);
}

/// Writes the first part of every variable's posterior, as an LLR, to Workspace::results.
template <class Rule>
void expose_posteriors(Schedule<Rule>& schedule, const Tables& tables, const float* channel) {
  using Value = Rule::Value;
  const Rule& rule = schedule.rule();
  const Workspace& memory = schedule.memory();
  schedule.finish_parity();
  for (std::size_t at = 0; at < tables.variables * kLanes; at += kLanes) {
    store(rule.to_llr(load<Value>(schedule.posteriors() + at), 0), memory.results + at);
  }
  for (const Offset leaf : tables.leaves) {
    const auto message = load<Value>(memory.posteriors + leaf);
    store(rule.to_llr(rule.saturate(Rule::add(load<Value>(channel + leaf), message)), 0),
          memory.results + leaf);
  }
}

template <class Rule>
void hand_over(Batch<Rule>& batch, SublaneMask ended, const Tables& tables,
               const Decoded& decoded) {
  const std::size_t k = tables.information.size();
  Schedule<Rule>& schedule = batch.schedule();
  float* const llrs = schedule.memory().results;
  const SublaneMask holding = batch.holding(ended);
  for (std::size_t part = 0; part < Rule::kParts && ended != 0; ++part) {
    for (std::size_t at = 0; at < tables.information_rotations.size() * kLanes; at += kLanes) {
      store(schedule.rule().to_llr(load<typename Rule::Value>(schedule.posteriors() + at), part),
            llrs + at);
    }
    for_each_sublane(ended, [&](std::size_t sublane) {
      if (sublane % Rule::kParts != part) {
        return;
      }
      const std::size_t frame = batch.frame_in(sublane);
      decoded.outcomes[frame] = {.iterations = batch.iterations_of(sublane),
                                 .checks_hold = (holding >> sublane & 1U) != 0};
      for (std::size_t bit = 0; bit < k; ++bit) {
        decoded.posteriors[frame * k + bit] =
            llrs[tables.information[bit] * tables.frames + sublane / Rule::kParts];
      }
    });
  }
}

template <class Rule>
void decode(const Tables& tables, const DecoderParameters& parameters, const Received& received,
            const Workspace& memory, const Decoded& decoded, const std::atomic<bool>* stop) {
  // Traced frames fill one batch, so the second is free to keep their channel values.
  const bool by_runs = decoded.traces_runs && parameters.layered;
  float* const channel = memory.second_batch().channel;
  const auto trace = [&](Batch<Rule>& batch) HWY_ATTR {
    expose_posteriors(batch.schedule(), tables, channel);
    decoded.trace();
  };
  const auto load_frames = [&](Batch<Rule>& batch, std::size_t first,
                               std::size_t /*count*/) HWY_ATTR {
    receive_llrs(batch.schedule().rule(), tables,
                 received.llrs.subspan(first * received.slots.size()), received.slots, memory);
    if (decoded.trace) {
      std::copy_n(memory.channel, tables.variables * kLanes, channel);
      batch.schedule().skip();
      trace(batch);
    }
  };
  const auto report = [&](Batch<Rule>& batch, SublaneMask ended) HWY_ATTR {
    if (decoded.trace && !by_runs && parameters.iterations > 0) {
      trace(batch);
    }
    hand_over(batch, ended, tables, decoded);
  };
  const auto defer = [&](std::size_t frame) { decoded.outcomes[frame] = {.deferred = true}; };
  typename Batch<Rule>::Client client{
      .receive = load_frames, .report = report, .defer = defer, .stop = stop};
  client.watches = static_cast<bool>(decoded.trace);
  if (decoded.trace && by_runs) {
    client.after_run = trace;
  }
  decode_all<Rule>(tables, parameters, memory, decoded.outcomes.size(), client);
}

template <class Rule>
inline constexpr Chain kChainOf{.simulate = simulate<Rule>, .decode = decode<Rule>};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
