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
#include "kernels/cpu/fold-inl.hpp"
#include "kernels/cpu/noise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Reads a bit-sliced codeword for the vector of frames that starts at `frame`.
class CodewordLanes {
 public:
  CodewordLanes(const Tables& tables, const std::uint32_t* codeword, std::uint64_t frame)
      : to_top_(
            hn::Sub(hn::Set(WordTag(), 31 - frame % philox::kFramesPerWord), lane_frames(tables))),
        members_(lane_members(tables)),
        codeword_(codeword),
        fold_(tables.fold) {}

  /// The sign bit in the lanes whose bit is 1.
  template <bool kFolded>
  [[nodiscard]] HWY_INLINE Floats signs(std::size_t variable) const {
    const Words words =
        kFolded ? hn::TableLookupLanes(hn::LoadU(WordTag(), codeword_ + variable * fold_),
                                       hn::IndicesFromVec(WordTag(), members_))
                : hn::Set(WordTag(), codeword_[variable]);
    return sign_of(hn::BitCast(FloatTag(), hn::Shl(words, to_top_)));
  }

 private:
  Words to_top_;
  Words members_;
  const std::uint32_t* codeword_;
  std::size_t fold_;
};

/// Hands on each lane's noise up to three positions late.
class DelayLine {
 public:
  DelayLine() : past_{splat(0), splat(0), splat(0)} {}

  HWY_INLINE std::array<Floats, 4> pass(const std::array<Floats, 4>& fresh, Words delay) {
    const auto by = [&](std::uint32_t bit, Floats earlier, Floats later) HWY_ATTR {
      return hn::IfThenElse(hn::RebindMask(FloatTag(), hn::TestBit(delay, hn::Set(WordTag(), bit))),
                            earlier, later);
    };
    const std::array halfway{by(2, past_[0], past_[2]), by(2, past_[1], fresh[0]),
                             by(2, past_[2], fresh[1]), by(2, fresh[0], fresh[2]),
                             by(2, fresh[1], fresh[3])};
    past_ = {fresh[1], fresh[2], fresh[3]};
    return {by(1, halfway[0], halfway[1]), by(1, halfway[1], halfway[2]),
            by(1, halfway[2], halfway[3]), by(1, halfway[3], halfway[4])};
  }

 private:
  std::array<Floats, 3> past_;
};

/// BPSK over AWGN, for the vector of frames that starts at `frame`.
///
/// The LLRs of c copies of a bit x = +-1 add up to x (2 c snr + sqrt(4 c snr) z) with z standard
/// normal, so one draw serves any number of copies.
template <class Rule, bool kFolded>
void receive_bpsk(const Tables& tables, const Transmission& transmission, std::uint64_t frame,
                  const Workspace& memory) {
  float* const channel = memory.channel;
  const std::uint32_t* const constants = tables.constants;
  const CodewordLanes codeword(tables, memory.codeword, frame);
  const Words frames = lane_frames(tables);
  const Transmission link = transmission;
  DelayLine line;
  for (const NoiseQuad& quad : tables.noise) {
    const std::array<Words, 4> words =
        philox_lanes<kFolded>(philox::noise_counter(frame, quad.number, link.stream), frames,
                              load_words(constants + quad.skew), link.seed);
    const std::array<Floats, 2> first = box_muller(words[0], words[1], 4 * link.snr);
    const std::array<Floats, 2> second = box_muller(words[2], words[3], 4 * link.snr);
    std::array<Floats, 4> noise{first[0], first[1], second[0], second[1]};
    if constexpr (kFolded) {
      noise = line.pass(noise, load_words(constants + quad.skew + kLanes));
    }
#pragma GCC unroll 4
    for (std::size_t word = 0; word < 4; ++word) {
      const std::uint32_t* const copies = constants + quad.copies[word];
      const Floats mean = hn::Mul(load_floats(copies), splat(2 * link.snr));
      const Floats llr = hn::Xor(hn::MulAdd(noise[word], load_floats(copies + kLanes), mean),
                                 codeword.signs<kFolded>(quad.variables[word]));
      store(Rule::from_llr(clamp(llr, -kLlrLimit, kLlrLimit)),
            channel + quad.variables[word] * kLanes);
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
      memory.channel[tables.sent[bit] * tables.frames + lane] +=
          HWY_MIN(HWY_MAX(llr, -kFiniteLlr), kFiniteLlr);
    }
  }
  for (float* variable = memory.channel; variable != end; variable += kLanes) {
    store(Rule::from_llr(clamp(load(variable), -kLlrLimit, kLlrLimit)), variable);
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
