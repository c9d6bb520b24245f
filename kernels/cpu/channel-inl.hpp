// From codewords, or the caller's LLRs, to the decoder's input.

#if defined(SPAT_CPU_CHANNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_CHANNEL_INL
#undef SPAT_CPU_CHANNEL_INL
#else
#define SPAT_CPU_CHANNEL_INL
#endif

#include <cmath>
#include <cstdint>
#include <span>

#include "kernels/common/saturation.hpp"
#include "kernels/cpu/bias-inl.hpp"
#include "kernels/cpu/noise-inl.hpp"
#include "kernels/cpu/source-inl.hpp"
#include "kernels/cpu/sublanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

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

/// A quad's four vectors of noise, from those at `drawn`. Unless they are folded, each is loaded
/// only when it is read, which spares registers.
template <bool kFolded>
HWY_INLINE auto noise_of(const float* drawn, DelayLine& line, const std::uint32_t* skew) {
  const auto vector = [drawn](std::size_t word) HWY_ATTR { return load(drawn + word * kLanes); };
  if constexpr (kFolded) {
    return line.pass(array_of<4>(vector), load_words(skew + kLanes));
  } else {
    return Computed{vector};
  }
}

/// The LLRs of c copies of the bit +1 add up to 2 c snr + sqrt(4 c snr) z with z standard normal,
/// so one draw serves any number of copies.
class BpskLlrs {
 public:
  explicit BpskLlrs(float snr) : mean_(splat(2 * snr)), deviation_(splat(std::sqrt(4 * snr))) {}

  template <std::size_t kParts>
  [[nodiscard]] HWY_INLINE auto of_one_copy(const std::array<Floats, kParts>& z) const {
    return array_of<kParts>([&](std::size_t part)
                                HWY_ATTR { return hn::MulAdd(z[part], deviation_, mean_); });
  }
  /// `root` is sqrt(c).
  template <std::size_t kParts>
  [[nodiscard]] HWY_INLINE auto of_copies(const std::array<Floats, kParts>& z, Floats root) const {
    return array_of<kParts>([&](std::size_t part) HWY_ATTR {
      return hn::Mul(hn::MulAdd(z[part], deviation_, hn::Mul(mean_, root)), root);
    });
  }

 private:
  Floats mean_;
  Floats deviation_;
};

/// The decoder's input from an LLR for each part, negated as CodewordLanes::signs() says.
template <class Rule>
HWY_INLINE Words from_llrs(const Rule& rule, const std::array<Floats, Rule::kParts>& llrs,
                           Words signs) {
  if constexpr (Rule::kParts == 1) {
    return rule.from_llr(hn::Xor(llrs[0], as<Floats>(signs)));
  } else {
    return rule.from_parts(llrs, signs);
  }
}

/// BPSK over AWGN. Fills the channel with the vector of frames that starts at `frame`.
template <class Rule, bool kFolded, class Biased = Unbiased>
HWY_NOINLINE void receive_bpsk(const Rule rule, const Tables& tables, const Transmission& link,
                               std::uint64_t frame, const Workspace& memory,
                               const Biased& biased = {}) {
  constexpr std::size_t kParts = Rule::kParts;
  using Source = Noise<kFolded, kParts>;
  float* const channel = memory.channel;
  const std::uint32_t* const constants = tables.constants;
  const CodewordLanes<kFolded, kParts> codeword(tables, memory.codeword, frame);
  const BpskLlrs bpsk(link.snr);
  Source source(tables, link, frame, memory.noise);
  std::array<DelayLine, kParts> lines;
  for (std::span<const NoiseQuad> left = tables.noise; !left.empty();) {
    const auto quads = left.first(HWY_MIN(left.size(), Source::kBatch));
    left = left.subspan(quads.size());
    const auto places = source.draw(quads);
    for (std::size_t index = 0; index < quads.size(); ++index) {
      const NoiseQuad& quad = quads[index];
      const bool uneven = quad.uneven;
      const auto noise = array_of<kParts>([&](std::size_t part) HWY_ATTR {
        return noise_of<kFolded>(places[index * kParts + part], lines[part], constants + quad.skew);
      });
      for_each_edge<4>(4, [&](int word) HWY_ATTR {
        const std::uint32_t variable = quad.variables[word];
        const auto z = array_of<kParts>(
            [&](std::size_t part) HWY_ATTR { return biased(noise[part][word], variable); });
        const auto llrs = uneven ? bpsk.of_copies(z, load_floats(constants + quad.copies[word]))
                                 : bpsk.of_one_copy(z);
        store(from_llrs(rule, llrs, codeword.signs(variable)), channel + variable * kLanes);
      });
    }
  }
}

/// Gives each variable kCount more parts, from as many neighbouring vectors of LLRs. Those of the
/// next variable lie `stride` vectors on.
template <class Rule, std::size_t kCount>
void push_llrs(const Rule rule, const Tables& tables, const float* llrs, std::size_t stride,
               float* channel) {
  for (float* const end = channel + tables.variables * kLanes; channel != end;
       channel += kLanes, llrs += stride * kLanes) {
    Words parts = kCount < Rule::kParts ? load<Words>(channel) : hn::Zero(WordTag());
    for_each_edge<kCount>(0, [&](int part) HWY_ATTR {
      parts = Sublanes<Rule::kParts>::push_part(rule.from_llr(load(llrs + part * kLanes)), parts);
    });
    store(parts, channel);
  }
}

/// As SymbolSender. It does not depend on the rule, so kernels.cpp compiles it once for all.
void send_symbols(const Tables& tables, const Transmission& link, const Workspace& memory,
                  std::uint64_t first);

/// Leaves in Workspace::demapped the LLRs of Tables::frames biased frames.
void send_biased_bpsk(const Tables& tables, const Transmission& link, const Workspace& memory,
                      std::uint64_t frame);

/// The same as receive_bpsk() for any link. `demapped` is the first of the frames that
/// Workspace::demapped holds, and at first kNoFrame.
template <class Rule, bool kFolded>
void receive(const Rule& rule, const Tables& tables, const Transmission& link, std::uint64_t frame,
             const Workspace& memory, std::uint64_t& demapped) {
  const bool is_bpsk = tables.symbols.empty();
  if (is_bpsk && link.bias == nullptr) {
    receive_bpsk<Rule, kFolded>(rule, tables, link, frame, memory);
    return;
  }
  const std::size_t fold = is_bpsk ? 1 : tables.fold;
  // Folded so far, one vector of symbols has the frames of every part.
  const bool at_once = kFolded && fold >= Rule::kParts;
  for (std::size_t part = 0; part < (at_once ? 1 : Rule::kParts); ++part, frame += tables.frames) {
    if (is_bpsk) {
      send_biased_bpsk(tables, link, memory, frame);
    } else if (const std::uint64_t first = frame / kLanes * kLanes; first != demapped) {
      demapped = first;
      send_symbols(tables, link, memory, first);
    }
    const float* const llrs =
        memory.demapped + (is_bpsk ? 0 : frame % kLanes / tables.frames * kLanes);
    (at_once ? push_llrs<Rule, Rule::kParts> : push_llrs<Rule, 1>)(rule, tables, llrs, fold,
                                                                   memory.channel);
  }
}

/// Adds four frames into neighbouring lanes, by transposing four bits at a time. Returns the bits
/// that it has done.
HWY_INLINE std::size_t add_four_frames([[maybe_unused]] const float* llrs,
                                       std::span<const std::uint32_t> slots,
                                       [[maybe_unused]] std::size_t frames,
                                       [[maybe_unused]] float* sums) {
  const std::size_t n = slots.size();
#if HWY_TARGET != HWY_SCALAR
  const hn::Full128<float> tag;
  const auto frame = [&](std::size_t index, std::size_t bit) HWY_ATTR {
    return hn::Min(hn::Max(hn::LoadU(tag, llrs + index * n + bit), hn::Set(tag, -kLargestLlr)),
                   hn::Set(tag, kLargestLlr));
  };
  const auto add = [&](std::size_t bit, hn::Vec<decltype(tag)> values) HWY_ATTR {
    float* const place = sums + slots[bit] * frames;
    hn::StoreU(hn::Add(hn::LoadU(tag, place), values), tag, place);
  };
  for (std::size_t bit = 0; bit + 4 <= n; bit += 4) {
    const auto even_low = hn::InterleaveLower(tag, frame(0, bit), frame(2, bit));
    const auto even_high = hn::InterleaveUpper(tag, frame(0, bit), frame(2, bit));
    const auto odd_low = hn::InterleaveLower(tag, frame(1, bit), frame(3, bit));
    const auto odd_high = hn::InterleaveUpper(tag, frame(1, bit), frame(3, bit));
    add(bit, hn::InterleaveLower(tag, even_low, odd_low));
    add(bit + 1, hn::InterleaveUpper(tag, even_low, odd_low));
    add(bit + 2, hn::InterleaveLower(tag, even_high, odd_high));
    add(bit + 3, hn::InterleaveUpper(tag, even_high, odd_high));
  }
#endif
  return n - n % 4;
}

/// Loads up to a vector of the caller's frames, adding the LLRs of repeated bits.
template <class Rule>
void receive_llrs(const Rule& rule, const Tables& tables, std::span<const float> llrs,
                  std::span<const std::uint32_t> slots, const Workspace& memory) {
  const std::size_t n = slots.size();
  const std::size_t size = tables.variables * kLanes;
  float* const sums = memory.results;
  for (std::size_t part = 0; part < Rule::kParts; ++part) {
    std::fill_n(sums, size, 0.0F);
    for (std::size_t lane = 0; lane < tables.frames && !llrs.empty();) {
      const bool by_fours = kLanes >= 4 && lane + 4 <= tables.frames && llrs.size() >= 4 * n;
      const std::size_t done =
          by_fours ? add_four_frames(llrs.data(), slots, tables.frames, sums + lane) : 0;
      for (const std::size_t end = lane + (by_fours ? 4 : 1); lane < end; ++lane) {
        for (std::size_t bit = done; bit < n; ++bit) {
          sums[slots[bit] * tables.frames + lane] +=
              HWY_MIN(HWY_MAX(llrs[bit], -kLargestLlr), kLargestLlr);
        }
        llrs = llrs.subspan(n);
      }
    }
    push_llrs<Rule, 1>(rule, tables, sums, 1, memory.channel);
  }
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
