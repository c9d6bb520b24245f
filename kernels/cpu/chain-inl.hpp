// The stages joined: whole frames in, counts or posteriors out.

#if defined(SPAT_CPU_CHAIN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHAIN_INL
#undef SPAT_CPU_CHAIN_INL
#else
#define SPAT_CPU_CHAIN_INL
#endif

#include <cmath>
#include <span>

#include "kernels/cpu/channel-inl.hpp"
#include "kernels/cpu/counting-inl.hpp"
#include "kernels/cpu/source.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

template <class Rule, bool kFolded>
void transmit_lanes(const Tables& tables, const Transmission& transmission, std::uint64_t frame,
                    const Workspace& memory) {
  if (frame % philox::kFramesPerWord == 0) {
    draw_information(tables, transmission, frame, memory.codeword);
    encode_words(tables, memory.codeword);
  }
  receive_bpsk<Rule, kFolded>(tables, transmission, frame, memory);
}

template <class Rule, bool kFolded>
void simulate_frames(const Tables& tables, const DecoderParameters& parameters,
                     const Transmission& transmission, const Workspace& memory,
                     std::span<FrameOutcome> outcomes, Tracks tracks) {
  for (std::size_t done = 0; done < outcomes.size(); done += tables.frames) {
    const std::uint64_t frame = transmission.first_frame + done;
    transmit_lanes<Rule, kFolded>(tables, transmission, frame, memory);
    const CodewordLanes codeword(tables, memory.codeword, frame);
    const std::size_t frames = HWY_MIN(tables.frames, outcomes.size() - done);
    const auto record = [&](int iteration, const float* posteriors) HWY_ATTR {
      if (tracks.outcomes == nullptr) {
        return;
      }
      const auto errors =
          frame_sums(tables, count_bit_errors<Rule, kFolded>(tables, posteriors, codeword));
      const auto bce = frame_sums(
          tables,
          tracks.with_bce ? cross_entropy<Rule, kFolded>(tables, posteriors, codeword) : splat(0));
      for (std::size_t lane = 0; lane < frames; ++lane) {
        tracks.outcomes[(done + lane) * parameters.iterations + iteration - 1] = {
            .bce = static_cast<std::uint64_t>(std::llrint(bce[lane] * kBceSteps)),
            .bit_errors = errors[lane]};
      }
    };
    const Decoded decoded = decode_lanes<Rule>(tables, parameters, memory, record);
    const auto errors =
        frame_sums(tables, count_bit_errors<Rule, kFolded>(tables, decoded.posteriors, codeword));
    const auto iterations = lanes_of(decoded.iterations);
    for (std::size_t lane = 0; lane < frames; ++lane) {
      outcomes[done + lane] = {.bit_errors = errors[lane], .iterations = iterations[lane]};
    }
  }
}

template <class Rule>
void decode_frames(const Tables& tables, const DecoderParameters& parameters,
                   std::span<const float> llrs, const Workspace& memory,
                   std::span<float> posteriors, std::span<int> iterations) {
  const std::size_t n = tables.sent.size();
  const std::size_t k = tables.information.size();
  for (std::size_t done = 0; done < iterations.size(); done += tables.frames) {
    const std::size_t frames = HWY_MIN(tables.frames, iterations.size() - done);
    receive_llrs<Rule>(tables, llrs.subspan(done * n, frames * n), memory);
    const Decoded decoded =
        decode_lanes<Rule>(tables, parameters, memory, [](int, const float*) {});
    for (std::size_t at = 0; at < tables.information_turns.size() * kLanes; at += kLanes) {
      store(Rule::to_llr(load(decoded.posteriors + at)), memory.stopped + at);
    }
    for (std::size_t lane = 0; lane < frames; ++lane) {
      for (std::size_t bit = 0; bit < k; ++bit) {
        posteriors[(done + lane) * k + bit] =
            memory.stopped[tables.information[bit] * tables.frames + lane];
      }
    }
    const auto taken = lanes_of(decoded.iterations);
    for (std::size_t lane = 0; lane < frames; ++lane) {
      iterations[done + lane] = taken[lane];
    }
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
