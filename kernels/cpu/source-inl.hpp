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

#include "kernels/cpu/fold-inl.hpp"
#include "kernels/cpu/philox-inl.hpp"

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
    for (std::size_t bit = 0; bit < HWY_MIN(2 * kHalves, slots.size() - first); ++bit) {
      std::memcpy(codeword + slots[first + bit], &halves[bit % 4][bit / 4 * 2], sizeof(*codeword));
    }
  }
}

/// Fills in the parity bits.
inline void encode_words(const Tables& tables, std::uint64_t* codeword) {
  for (auto step = tables.encoding.begin(); step != tables.encoding.end();) {
    const std::uint32_t target = *step++;
    std::uint64_t sum = 0;
    for (std::uint32_t terms = *step++; terms > 0; --terms) {
      sum ^= codeword[*step++];
    }
    codeword[target] = sum;
  }
}

/// Reads a bit-sliced codeword for the Tables::frames frames that start at `frame`.
template <bool kFolded>
class CodewordLanes {
 public:
  CodewordLanes(const Tables& tables, const std::uint64_t* codeword, std::uint64_t frame)
      : to_top_(hn::Sub(hn::Set(WordTag(), 31 - frame % 32), lane_frames(tables))),
        members_(lane_members(tables)),
        halves_(reinterpret_cast<const unsigned char*>(codeword) + frame / 32 % 2 * 4),
        fold_(tables.fold) {}

  /// The sign bit in the lanes whose bit is 1.
  [[nodiscard]] HWY_INLINE Floats signs(std::size_t variable) const {
    return sign_of(as<Floats>(hn::Shl(words(variable), to_top_)));
  }

 private:
  [[nodiscard]] HWY_INLINE Words words(std::size_t variable) const {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (kFolded) {
      const auto* const first =
          reinterpret_cast<const std::uint32_t*>(halves_ + variable * fold_ * 8);
      return take_lanes(hn::ConcatEven(WordTag(), hn::LoadU(WordTag(), first + kLanes),
                                       hn::LoadU(WordTag(), first)),
                        members_);
    }
#endif
    std::uint32_t word = 0;
    std::memcpy(&word, halves_ + variable * 8, sizeof(word));
    return hn::Set(WordTag(), word);
  }

  Words to_top_;
  Words members_;
  const unsigned char* halves_;
  std::size_t fold_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
