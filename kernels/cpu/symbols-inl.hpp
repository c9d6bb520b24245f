// The scrambler, the mapper, the channel and the exact demapper, for any link.
#if defined(SPAT_CPU_SYMBOLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SYMBOLS_INL
#undef SPAT_CPU_SYMBOLS_INL
#else
#define SPAT_CPU_SYMBOLS_INL
#endif

#include <algorithm>
#include <array>

#include "kernels/common/mapping.hpp"
#include "kernels/cpu/noise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// |h|^2 of Rayleigh fading, which is exponential.
HWY_INLINE Floats fading_power(Words bits) {
  const Floats uniform = uniform_of(bits);
  const Floats rest = hn::Max(hn::Sub(splat(1), uniform), splat(0x1p-25F));
  return hn::IfThenElse(hn::Lt(uniform, splat(kDeepFade)),
                        hn::Mul(uniform, polynomial(uniform, 1.0F, 0.5F, 1.0F / 3)),
                        hn::Neg(fast_log(rest)));
}

/// For each bit of an axis, `compare` of the values for its 0 and its 1. Each of those is `merge`
/// of the values of the labels that have it.
template <int kBits, class Merge, class Compare>
HWY_INLINE std::array<Floats, kBits> by_bit(std::array<Floats, 1U << kBits> values,
                                            const Merge& merge, const Compare& compare) {
  std::array<Floats, kBits> results;
  // Each round takes the top bit, and then merges its two values for the bits below.
  for_each_edge<kBits>(0, [&](int round) HWY_ATTR {
    const int half = 1 << (kBits - 1 - round);
    Floats zero = values[0];
    Floats one = values[half];
#pragma GCC unroll 8
    for (int label = 0; label < half; ++label) {
      zero = label == 0 ? zero : merge(zero, values[label]);
      one = label == 0 ? one : merge(one, values[half + label]);
      values[label] = merge(values[label], values[half + label]);
    }
    results[kBits - 1 - round] = compare(zero, one);
  });
  return results;
}

/// The LLRs of one axis, each in favour of the bit sent. The lowest bits of `scrambled` are those
/// of the label from bit 1 on, and `precision` is 1 / sigma^2.
template <int kBits>
HWY_INLINE std::array<Floats, kBits> demap(Words scrambled, Floats precision, Floats root_precision,
                                           Floats noise) {
  const auto sign = [&](int bit) HWY_ATTR {
    return sign_of(as<Floats>(hn::ShiftLeftSame(scrambled, 32 - bit)));
  };
  Floats magnitude = splat(1);
  for (int bit = kBits - 1; bit > 0; --bit) {
    magnitude = hn::Sub(splat(1 << (kBits - bit)), hn::Xor(magnitude, sign(bit)));
  }
  // The log likelihood of an amplitude a is a (seen - precision a / 2), but for a constant.
  const Floats seen = hn::MulAdd(precision, magnitude, hn::Mul(root_precision, noise));
  if constexpr (kBits == 1) {
    return {hn::Add(seen, seen)};
  }
  std::array<Floats, 1U << kBits> metrics;
  for_each_edge<1 << kBits>(0, [&](int label) HWY_ATTR {
    const auto amplitude = static_cast<float>(amplitude_of(label, kBits));
    metrics[label] = hn::Mul(splat(amplitude), hn::MulAdd(precision, splat(-amplitude / 2), seen));
  });
  Floats largest = splat(0);
  const auto max_log = by_bit<kBits>(
      metrics, [](Floats one, Floats other) HWY_ATTR { return hn::Max(one, other); },
      [&](Floats zero, Floats one) HWY_ATTR {
        largest = hn::Max(zero, one);
        return hn::Sub(zero, one);
      });
  for_each_edge<1 << kBits>(0, [&](int label) HWY_ATTR {
    metrics[label] = fast_exp(hn::Max(hn::Sub(metrics[label], largest), splat(kLeastMetric)));
  });
  auto llrs = by_bit<kBits>(
      metrics, [](Floats one, Floats other) HWY_ATTR { return hn::Add(one, other); },
      [](Floats zero, Floats one) HWY_ATTR { return fast_log(hn::Div(zero, one)); });
  for_each_edge<kBits>(0, [&](int bit) HWY_ATTR {
    const Floats llr =
        hn::IfThenElse(hn::Gt(hn::Abs(max_log[bit]), splat(kMaxLogLlr)), max_log[bit], llrs[bit]);
    llrs[bit] = bit == 0 ? llr : hn::Xor(llr, sign(bit));
  });
  return llrs;
}

/// Fills Workspace::demapped for a whole vector of frames, also where the graph is folded. A
/// symbol's bits lie anywhere in the codeword, so its lanes can only be frames.
class Demapper {
 public:
  Demapper(const Tables& tables, const Transmission& link, const Workspace& memory)
      : tables_(tables), link_(link), codeword_(memory.codeword), sums_(memory.demapped) {}

  /// Returns the LLRs of variable 0 in the Tables::frames frames from `frame` on. Those of the next
  /// variable lie Tables::fold vectors further.
  const float* llrs_of(std::uint64_t frame) {
    if (const std::uint64_t first = frame / kLanes * kLanes; first != first_) {
      first_ = first;
      std::fill_n(sums_, (tables_.discard + 1) * tables_.fold * kLanes, 0.0F);
      constexpr std::array kSenders{&Demapper::send<1>, &Demapper::send<2>, &Demapper::send<3>,
                                    &Demapper::send<kMostBitsPerAxis>};
      (this->*kSenders[tables_.modulation.bits_per_axis - 1])();
      fold();
    }
    return sums_ + frame % kLanes / tables_.frames * kLanes;
  }

 private:
  static constexpr std::size_t kBatch = 4;
  /// For each quad: the noise of four axes or of eight, and the fading.
  using Draws = std::array<std::array<Floats, 4>, kBatch * 3>;

  /// Takes up to kBatch quads.
  SPAT_INTERLEAVED HWY_NOINLINE void draw(std::span<const SymbolQuad> quads, Draws& draws) const {
    const Modulation modulation = tables_.modulation;
    for (std::uint32_t call = 0; call < modulation.axes + (modulation.fades ? 1 : 0); ++call) {
      const bool is_noise = call < modulation.axes;
      std::array<PhiloxLanes, kBatch> states;
      for (std::size_t index = 0; index < kBatch; ++index) {
        const std::uint32_t number = quads[HWY_MIN(index, quads.size() - 1)].number;
        states[index] = spread(
            is_noise ? philox::noise_counter(first_, number * modulation.axes + call, link_.stream)
                     : philox::fading_counter(first_, number, link_.stream),
            hn::Iota(WordTag(), 0), hn::Zero(WordTag()));
      }
      generate(states, link_.seed);
      for (std::size_t index = 0; index < kBatch; ++index) {
        const PhiloxLanes& words = states[index];
        if (is_noise) {
          const auto first = box_muller(words[0], words[1]);
          const auto second = box_muller(words[2], words[3]);
          draws[3 * index + call] = {first[0], first[1], second[0], second[1]};
        } else {
          draws[3 * index + 2] = {fading_power(words[0]), fading_power(words[1]),
                                  fading_power(words[2]), fading_power(words[3])};
        }
      }
    }
  }

  /// A word for each of the kBatch quads from this one on. QAM numbers its quads without gaps.
  [[nodiscard]] HWY_INLINE PhiloxLanes draw_scrambled(std::size_t quad) const {
    std::array<PhiloxLanes, 1> state{
        spread(philox::scrambling_counter(first_, quad / kBatch, link_.stream),
               hn::Iota(WordTag(), 0), hn::Zero(WordTag()))};
    generate(state, link_.seed);
    return state[0];
  }

  /// Descrambles the LLRs of one axis, and adds them to those of their positions.
  template <int kBits>
  HWY_INLINE void add_axis(const std::uint32_t* slots, Words to_top,
                           const std::array<Floats, kBits>& llrs) const {
    for_each_edge<kBits>(0, [&](int bit) HWY_ATTR {
      const auto word = static_cast<std::uint32_t>(codeword_[slots[bit]] >> (first_ & 32U));
      const Floats sign = sign_of(as<Floats>(hn::Shl(hn::Set(WordTag(), word), to_top)));
      float* const sum = sums_ + slots[bit] * kLanes;
      store(hn::Add(load(sum), hn::Xor(llrs[bit], sign)), sum);
    });
  }

  template <int kBits>
  HWY_NOINLINE void send() const {
    const Modulation modulation = tables_.modulation;
    const Words to_top = hn::Sub(hn::Set(WordTag(), 31 - first_ % 32), hn::Iota(WordTag(), 0));
    const std::uint32_t* slots = tables_.symbol_slots.data();
    Draws draws;
    PhiloxLanes scrambled{};
    for (std::size_t quad = 0; quad < tables_.symbols.size(); ++quad) {
      if (quad % kBatch == 0) {
        draw(tables_.symbols.subspan(quad), draws);
        scrambled = kBits > 1 ? draw_scrambled(quad) : scrambled;
      }
      const auto* const drawn = &draws[quad % kBatch * 3];
      for (std::uint32_t symbol = 0; symbol < 4; ++symbol) {
        Floats precision = splat(link_.snr * tables_.symbols[quad].weights[symbol]);
        precision = modulation.fades ? hn::Mul(precision, drawn[2][symbol]) : precision;
        const Floats root = hn::Sqrt(precision);
        for (std::uint32_t axis = symbol * modulation.axes; axis < (symbol + 1) * modulation.axes;
             ++axis, slots += kBits) {
          const Words label = hn::ShiftRightSame(scrambled[quad % kBatch], 4 * axis);
          add_axis<kBits>(slots, to_top,
                          demap<kBits>(label, precision, root, drawn[axis / 4][axis % 4]));
        }
      }
    }
  }

  /// Turns each variable's vectors, one for each member, into one for each Tables::frames frames.
  HWY_NOINLINE void fold() const {
    const std::size_t members = tables_.fold;
    const Words lanes =
        hn::Add(hn::Mul(lane_members(tables_), hn::Set(WordTag(), kLanes)), lane_frames(tables_));
    HWY_ALIGN std::array<float, kLanes * kLanes> bundle;
    for (int variable = 0; kCanFold && members > 1 && variable < tables_.variables; ++variable) {
      float* const vectors = sums_ + variable * members * kLanes;
      for (std::size_t member = 0; member < members; ++member) {
        store(load(vectors + member * kLanes), &bundle[member * kLanes]);
      }
      for (std::size_t part = 0; part < members; ++part) {
        store(hn::GatherIndex(FloatTag(), &bundle[part * tables_.frames], as<Ints>(lanes)),
              vectors + part * kLanes);
      }
    }
  }

  const Tables& tables_;
  const Transmission& link_;
  const std::uint64_t* codeword_;
  float* sums_;
  /// The first of the frames in hand.
  std::uint64_t first_ = ~std::uint64_t{0};
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
