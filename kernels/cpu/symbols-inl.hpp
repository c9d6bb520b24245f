// From codewords through symbols to LLRs, for any link.
#if defined(SPAT_CPU_SYMBOLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SYMBOLS_INL
#undef SPAT_CPU_SYMBOLS_INL
#else
#define SPAT_CPU_SYMBOLS_INL
#endif

#include <algorithm>
#include <array>
#include <utility>

#include "kernels/common/mapping.hpp"
#include "kernels/cpu/demapper-inl.hpp"
#include "kernels/cpu/noise-inl.hpp"
#include "kernels/cpu/source-inl.hpp"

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

/// Fills Workspace::demapped for the whole vector of frames from `first` on, also where the graph
/// is folded. A symbol's bits lie anywhere in the codeword, so its lanes can only be frames.
class SymbolSender {
 public:
  SymbolSender(const Tables& tables, const Transmission& link, const Workspace& memory,
               std::uint64_t first)
      : source_(link, first, kLanes),
        tables_(tables),
        link_(link),
        codeword_(memory.codeword),
        sums_(memory.demapped),
        first_(first) {}

  template <class Biased>
  void run(const Biased& biased) const {
    if (tables_.repeats_slots) {
      std::fill_n(sums_, (tables_.discard + 1) * tables_.fold * kLanes, 0.0F);
    } else {
      for (const std::uint32_t slot : tables_.unsent_slots) {
        store(splat(0), sums_ + slot * kLanes);
      }
    }
    using Senders = std::array<void (SymbolSender::*)(const Biased&) const, kMostBitsPerAxis>;
    constexpr Senders kExact{
        &SymbolSender::send<1, false, Biased>, &SymbolSender::send<2, false, Biased>,
        &SymbolSender::send<3, false, Biased>, &SymbolSender::send<4, false, Biased>,
        &SymbolSender::send<5, false, Biased>};
    constexpr Senders kMaxLog{
        &SymbolSender::send<1, false, Biased>, &SymbolSender::send<2, true, Biased>,
        &SymbolSender::send<3, true, Biased>, &SymbolSender::send<4, true, Biased>,
        &SymbolSender::send<5, true, Biased>};
    const Modulation modulation = tables_.modulation;
    (this->*(modulation.max_log ? kMaxLog : kExact)[modulation.bits_per_axis - 1])(biased);
    fold();
  }

 private:
  static constexpr std::size_t kBatch = 4;

  /// For each quad: the noise of four axes or of eight, and the fading.
  struct Draws {
    HWY_ALIGN std::array<float, kBatch * 8 * kLanes> noise;
    std::array<std::array<Floats, 4>, kBatch> fading;
  };

  /// Takes up to kBatch quads.
  SPAT_INTERLEAVED HWY_NOINLINE void draw(std::span<const SymbolQuad> quads, Draws& draws) const {
    const Modulation modulation = tables_.modulation;
    const auto number_of = [&](std::size_t index) {
      return quads[HWY_MIN(index, quads.size() - 1)].number;
    };
    for (std::uint32_t call = 0; call < modulation.axes; ++call) {
      std::array<Words, kBatch> numbers;
      std::array<float*, kBatch> places{};
      for (std::size_t index = 0; index < kBatch; ++index) {
        numbers[index] = hn::Set(WordTag(), number_of(index) * modulation.axes + call);
        places[index] = &draws.noise[(8 * index + 4 * call) * kLanes];
      }
      source_.draw_words<false>(numbers, places.data());
      NormalSource::transform(places);
    }
    if (modulation.fades) {
      std::array<PhiloxLanes, kBatch> states;
      for (std::size_t index = 0; index < kBatch; ++index) {
        states[index] = spread(philox::fading_counter(first_, number_of(index), link_.stream),
                               hn::Iota(WordTag(), 0), hn::Zero(WordTag()));
      }
      generate(states, source_.keys());
      for (std::size_t word = 0; word < 4 * kBatch; ++word) {
        draws.fading[word / 4][word % 4] = fading_power(states[word / 4][word % 4]);
      }
    }
  }

  /// A word for each of the kBatch quads from this one on. QAM numbers its quads without gaps.
  [[nodiscard]] HWY_INLINE PhiloxLanes draw_scrambled(std::size_t quad) const {
    std::array<PhiloxLanes, 1> state{
        spread(philox::scrambling_counter(first_, quad / kBatch, link_.stream),
               hn::Iota(WordTag(), 0), hn::Zero(WordTag()))};
    generate(state, source_.keys());
    return state[0];
  }

  /// Descrambles the LLRs of one axis, and adds them to those of their positions.
  template <int kBits>
  HWY_INLINE void add_axis(const std::uint32_t* slots, const CodewordLanes<false, 1>& codeword,
                           const std::array<Floats, kBits>& llrs) const {
    const bool repeats = tables_.repeats_slots;
    float* const sums = sums_;
    for_each_edge<kBits>(0, [&](int bit) HWY_ATTR {
      const std::size_t slot = slots[bit];
      const auto sign = as<Floats>(codeword.signs(slot));
      float* const sum = sums + slot * kLanes;
      store(hn::Add(repeats ? load(sum) : splat(0), hn::Xor(llrs[bit], sign)), sum);
    });
  }

  template <int kBits, bool kMaxLog, class Biased>
  HWY_NOINLINE void send(const Biased& biased) const {
    const Modulation modulation = tables_.modulation;
    const CodewordLanes<false, 1> codeword(tables_, codeword_, first_);
    const std::uint32_t* slots = tables_.symbol_slots.data();
    Draws draws{};
    PhiloxLanes scrambled{};
    float weight = 0;
    SymbolChannel channel = SymbolChannel::of(splat(0));
    for (std::size_t quad = 0; quad < tables_.symbols.size(); ++quad) {
      if (quad % kBatch == 0) {
        draw(tables_.symbols.subspan(quad), draws);
        scrambled = kBits > 1 ? draw_scrambled(quad) : scrambled;
      }
      const float* const noise = &draws.noise[quad % kBatch * 8 * kLanes];
      for (std::uint32_t symbol = 0; symbol < 4; ++symbol) {
        if (const float own = tables_.symbols[quad].weights[symbol];
            modulation.fades || own != weight) {
          weight = own;
          const Floats precision = splat(link_.snr * weight);
          channel = SymbolChannel::of(modulation.fades
                                          ? hn::Mul(precision, draws.fading[quad % kBatch][symbol])
                                          : precision);
        }
        for (std::uint32_t axis = symbol * modulation.axes; axis < (symbol + 1) * modulation.axes;
             ++axis, slots += kBits) {
          Words label = hn::ShiftRightSame(scrambled[quad % kBatch], 4 * axis);
          Floats own = load(noise + axis * kLanes);
          biased(4 * quad * modulation.axes + axis, label, own);
          add_axis<kBits>(slots, codeword, pass_axis<kBits, kMaxLog>(label, own, channel));
        }
      }
    }
  }

  /// Turns each variable's vectors, one for each member, into one for each Tables::frames frames.
  template <std::size_t kMembers = kLanes>
  HWY_NOINLINE void fold() const {
    if constexpr (kMembers > 1) {
      if (std::cmp_less(tables_.fold, kMembers)) {
        fold<kMembers / 2>();
        return;
      }
      float* const end = sums_ + tables_.variables * kMembers * kLanes;
      for (float* first = sums_; first != end; first += kMembers * kLanes) {
        auto vectors = array_of<kMembers>([&](std::size_t member)
                                              HWY_ATTR { return load(first + member * kLanes); });
        transpose(vectors);
        for_each_edge<kMembers>(
            0, [&](int index) HWY_ATTR { store(vectors[index], first + index * kLanes); });
      }
    }
  }

  NormalSource source_;
  const Tables& tables_;
  const Transmission& link_;
  const std::uint64_t* codeword_;
  float* sums_;
  std::uint64_t first_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
