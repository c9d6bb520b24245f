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

template <class Rule>
void transmit_lanes(const Tables& tables, const Transmission& transmission, std::uint64_t frame,
                    const Workspace& memory) {
  if (frame % philox::kFramesPerWord == 0) {
    draw_information(tables, transmission, frame, memory.codeword);
    encode_words(tables, memory.codeword);
  }
  receive_bpsk<Rule>(tables, transmission, frame, memory);
}

template <class Rule>
void simulate_frames(const Tables& tables, const DecoderParameters& parameters,
                     const Transmission& transmission, const Workspace& memory,
                     std::span<FrameOutcome> outcomes, Tracks tracks) {
  for (std::size_t done = 0; done < outcomes.size(); done += kLanes) {
    const std::uint64_t frame = transmission.first_frame + done;
    transmit_lanes<Rule>(tables, transmission, frame, memory);
    const CodewordLanes codeword(memory.codeword, frame);
    const std::size_t frames = HWY_MIN(kLanes, outcomes.size() - done);
    const auto record = [&](int iteration, const float* posteriors) HWY_ATTR {
      if (tracks.outcomes == nullptr) {
        return;
      }
      const auto errors = lanes_of(count_bit_errors<Rule>(tables, posteriors, codeword));
      const auto bce =
          lanes_of(tracks.with_bce ? cross_entropy<Rule>(tables, posteriors, codeword) : splat(0));
      for (std::size_t lane = 0; lane < frames; ++lane) {
        tracks.outcomes[(done + lane) * parameters.iterations + iteration - 1] = {
            .bce = static_cast<std::uint64_t>(std::llrint(bce[lane] * kBceSteps)),
            .bit_errors = errors[lane]};
      }
    };
    const Decoded decoded = decode_lanes<Rule>(tables, parameters, memory, record);
    const auto errors = lanes_of(count_bit_errors<Rule>(tables, decoded.posteriors, codeword));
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
  const auto k = static_cast<std::size_t>(tables.information_bits);
  for (std::size_t done = 0; done < iterations.size(); done += kLanes) {
    const std::size_t frames = HWY_MIN(kLanes, iterations.size() - done);
    receive_llrs<Rule>(tables, llrs.subspan(done * n, frames * n), memory);
    const Decoded decoded =
        decode_lanes<Rule>(tables, parameters, memory, [](int, const float*) {});
    for (std::size_t bit = 0; bit < k; ++bit) {
      const auto lanes = lanes_of(Rule::to_llr(load(decoded.posteriors + bit * kLanes)));
      for (std::size_t lane = 0; lane < frames; ++lane) {
        posteriors[(done + lane) * k + bit] = lanes[lane];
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
