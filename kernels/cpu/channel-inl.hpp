// From codewords to the decoder's input.

#if defined(SPAT_CPU_CHANNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHANNEL_INL
#undef SPAT_CPU_CHANNEL_INL
#else
#define SPAT_CPU_CHANNEL_INL
#endif

#include <cstdint>
#include <span>

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/noise-inl.hpp"
#include "kernels/cpu/tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Reads a bit-sliced codeword for the vector of frames that starts at `frame`.
class CodewordLanes {
 public:
  CodewordLanes(const std::uint32_t* codeword, std::uint64_t frame)
      : to_top_(hn::Sub(hn::Set(WordTag(), 31 - frame % philox::kFramesPerWord),
                        hn::Iota(WordTag(), 0))),
        codeword_(codeword) {}

  /// The sign bit in the lanes whose bit is 1.
  [[nodiscard]] HWY_INLINE Floats signs(std::uint32_t variable) const {
    return sign_of(
        hn::BitCast(FloatTag(), hn::Shl(hn::Set(WordTag(), codeword_[variable]), to_top_)));
  }

 private:
  Words to_top_;
  const std::uint32_t* codeword_;
};

/// BPSK over AWGN, for the vector of frames that starts at `frame`.
///
/// The LLRs of c copies of a bit x = +-1 add up to x (2 c snr + sqrt(4 c snr) z) with z standard
/// normal, so one draw serves any number of copies.
template <class Rule>
void receive_bpsk(const Tables& tables, const Transmission& transmission, std::uint64_t frame,
                  const Workspace& memory) {
  float* const channel = memory.channel;
  const CodewordLanes codeword(memory.codeword, frame);
  const Transmission link = transmission;
  for (const NoiseQuad& quad : tables.noise) {
    const std::array<Words, 4> words =
        philox_lanes(philox::noise_counter(frame, quad.number, link.stream), link.seed);
    const std::array<Floats, 2> first = box_muller(words[0], words[1], 4 * link.snr);
    const std::array<Floats, 2> second = box_muller(words[2], words[3], 4 * link.snr);
    const std::array<Floats, 4> noise{first[0], first[1], second[0], second[1]};
#pragma GCC unroll 4
    for (std::size_t member = 0; member < 4; ++member) {
      const Floats mean = hn::Mul(splat(quad.copies[member]), splat(2 * link.snr));
      const Floats llr = hn::Xor(hn::MulAdd(noise[member], splat(quad.root_copies[member]), mean),
                                 codeword.signs(quad.variables[member]));
      store(Rule::from_llr(clamp(llr, -kLlrLimit, kLlrLimit)),
            channel + quad.variables[member] * kLanes);
    }
  }
  for (const Offset variable : tables.unsent) {
    store(Rule::erasure(), channel + variable);
  }
}

/// Loads up to a vector of the caller's frames, adding the LLRs of repeated bits.
template <class Rule>
void receive_llrs(const Tables& tables, std::span<const float> llrs, const Workspace& memory) {
  float* const end = memory.channel + tables.variables * kLanes;
  for (float* variable = memory.channel; variable != end; variable += kLanes) {
    store(splat(0), variable);
  }
  const std::size_t n = tables.sent.size();
  for (std::size_t lane = 0; lane * n < llrs.size(); ++lane) {
    for (std::size_t bit = 0; bit < n; ++bit) {
      const float llr = llrs[lane * n + bit];
      memory.channel[tables.sent[bit] + lane] += HWY_MIN(HWY_MAX(llr, -kFiniteLlr), kFiniteLlr);
    }
  }
  for (float* variable = memory.channel; variable != end; variable += kLanes) {
    store(Rule::from_llr(clamp(load(variable), -kLlrLimit, kLlrLimit)), variable);
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
