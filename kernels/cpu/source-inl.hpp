// Information bits and the encoder. Both are bit-sliced: one word serves 64 frames.

#if defined(SPAT_CPU_SOURCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_SOURCE_INL
#undef SPAT_CPU_SOURCE_INL
#else
#define SPAT_CPU_SOURCE_INL
#endif

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "kernels/cpu/fold-inl.hpp"
#include "kernels/cpu/philox-inl.hpp"
#include "kernels/cpu/sublanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Draws the information bits of the 64 frames from `frame` on. Each quad takes two lanes, one for
/// each half of the frames.
inline void draw_information(const Tables& tables, const Transmission& transmission,
                             std::uint64_t frame, std::uint64_t* codeword) {
  constexpr std::size_t kHalves = HWY_MAX(kLanes, 2);
  const std::span<const std::uint32_t> slots = tables.information;
  const RoundKeys keys(transmission.seed);
  for (std::size_t first = 0; first < slots.size(); first += 2 * kHalves) {
    std::array<std::array<std::uint32_t, kHalves>, 4> halves;
    for (std::uint32_t lane = 0; lane < kHalves; lane += kLanes) {
      const Words numbers = hn::Iota(WordTag(), lane);
      std::array<PhiloxLanes, 1> state{
          spread(philox::information_counter(frame, first / 4, transmission.stream),
                 hn::And(numbers, hn::Set(WordTag(), 1)), hn::ShiftRight<1>(numbers))};
      generate(state, keys);
      for (std::size_t word = 0; word < 4; ++word) {
        hn::StoreU(state[0][word], WordTag(), &halves[word][lane]);
      }
    }
    const std::span<const std::uint32_t> left = slots.subspan(first);
    for_each_edge<2 * kHalves>(0, [&](std::size_t bit) {
      if (bit < left.size()) {
        std::memcpy(codeword + left[bit], &halves[bit % 4][bit / 4 * 2], sizeof(*codeword));
      }
    });
  }
}

/// Takes a run of the encoder's steps. A kTerms of 0 stands for any number.
template <int kTerms>
void encode_run(EncodingRun run, const std::uint32_t* step, std::uint64_t* codeword) {
  for (int left = run.steps; left > 0; --left, step += 1 + run.terms) {
    std::uint64_t sum = 0;
    for_each_edge<kTerms>(run.terms, [&](int term) { sum ^= codeword[step[1 + term]]; });
    codeword[step[0]] = sum;
  }
}

/// Fills in the parity bits.
inline void encode_words(const Tables& tables, std::uint64_t* codeword) {
  static constexpr auto kByTerms = []<int... kTerms>(std::integer_sequence<int, kTerms...>) {
    return std::array{&encode_run<kTerms>...};
  }(std::make_integer_sequence<int, 20>());
  const std::uint32_t* step = tables.encoding.data();
  for (const EncodingRun run : tables.encoding_runs) {
    kByTerms[run.terms < std::ssize(kByTerms) ? run.terms : 0](run, step, codeword);
    step += static_cast<std::size_t>(run.steps) * (1 + run.terms);
  }
}

/// Reads a bit-sliced codeword for the vector of frames that starts at `frame`. Without kFolded,
/// each lane has frames of its own and a variable is a slot, even if the graph is folded.
template <bool kFolded, std::size_t kParts>
class CodewordLanes {
 public:
  CodewordLanes(const Tables& tables, const std::uint64_t* codeword, std::uint64_t frame)
      : codeword_(codeword),
        half_(frame / 32 % 2),
        fold_(tables.fold),
        members_(lane_members(tables)),
        to_top_(
            hn::Sub(set(31 - frame % 32), kFolded ? lane_frames(tables) : hn::Iota(WordTag(), 0))),
        bytes_(set(0)),
        bits_(set(0)) {
    if constexpr (kParts > 1) {
      // Bytes are counted within 16.
      const Words first_byte =
          kFolded ? hn::ShiftLeft<2>(hn::And(hn::Iota(WordTag(), 0), set(3))) : set(0);
      Words bit = hn::Add(lane_frames(tables), set(frame % (kFolded ? 32 : 64)));
      for (int shift = 0; shift < 32; shift += kBits, bit = hn::Add(bit, set(tables.frames))) {
        bytes_ =
            hn::Or(bytes_, hn::ShiftLeftSame(hn::Add(first_byte, hn::ShiftRight<3>(bit)), shift));
        bits_ = hn::Or(bits_, hn::Shl(set(1U << shift), hn::And(bit, set(7))));
      }
    }
  }

  /// Where a frame's bit is 1: the sign bit of a whole lane, or every bit of a part.
  [[nodiscard]] HWY_INLINE Words signs(std::size_t variable) const {
    if constexpr (kParts == 1) {
      return as<Words>(sign_of(as<Floats>(hn::Shl(words(variable), to_top_))));
    } else {
      const typename Sublanes<kParts>::Tag tag;
      const auto bytes = hn::TableLookupBytes(words(variable), bytes_);
      return as<Words>(
          hn::VecFromMask(tag, hn::TestBit(hn::BitCast(tag, bytes), hn::BitCast(tag, bits_))));
    }
  }

 private:
  static constexpr int kBits = Sublanes<kParts>::kBits;

  static HWY_INLINE Words set(std::uint32_t word) { return hn::Set(WordTag(), word); }

  /// Each lane gets the 32 bits that hold its frames. Parts that are not folded may need all 64.
  [[nodiscard]] HWY_INLINE Words words(std::size_t variable) const {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (kFolded) {
      const auto* const first =
          reinterpret_cast<const std::uint32_t*>(codeword_ + variable * fold_) + half_;
      return take_lanes(hn::ConcatEven(WordTag(), hn::LoadU(WordTag(), first + kLanes),
                                       hn::LoadU(WordTag(), first)),
                        members_);
    } else if constexpr (kParts > 1) {
      return as<Words>(hn::Set(hn::Repartition<std::uint64_t, WordTag>(), codeword_[variable]));
    }
#endif
    std::uint32_t word = 0;
    std::memcpy(&word, reinterpret_cast<const unsigned char*>(codeword_ + variable) + 4 * half_,
                sizeof(word));
    return set(word);
  }

  const std::uint64_t* codeword_;
  std::size_t half_;
  std::size_t fold_;
  Words members_;
  Words to_top_;
  /// In the low byte of each part: the byte of words() that has its frame, and that frame's bit.
  Words bytes_;
  Words bits_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
