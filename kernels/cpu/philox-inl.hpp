// philox::generate in each lane.

#if defined(SPAT_CPU_PHILOX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_PHILOX_INL
#undef SPAT_CPU_PHILOX_INL
#else
#define SPAT_CPU_PHILOX_INL
#endif

#include <array>
#include <cstdint>

#include "kernels/common/philox.hpp"
#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// A counter, or the generator's output.
using PhiloxLanes = std::array<Words, 4>;

/// The key of each round. From memory, one load gives it to every lane.
struct RoundKeys {
  explicit RoundKeys(std::uint64_t key) : seed(key) {
    for (std::uint32_t round = 0; round < philox::kRounds; ++round) {
      words[round] = {philox::low(key) + round * philox::kKeyStep0,
                      philox::high(key) + round * philox::kKeyStep1};
    }
  }

  std::uint64_t seed;
  std::array<std::array<std::uint32_t, 2>, philox::kRounds> words{};
};

/// `counter`, with `frames` added to its frame number, which must not carry, and `quads` to its
/// quad.
HWY_INLINE PhiloxLanes spread(philox::Words counter, Words frames, Words quads) {
  const WordTag tag;
  return {hn::Add(hn::Set(tag, counter.x), frames), hn::Set(tag, counter.y),
          hn::Add(hn::Set(tag, counter.z), quads), hn::Set(tag, counter.w)};
}

#if HWY_TARGET == HWY_SCALAR

template <std::size_t kCount>
HWY_INLINE void generate(std::array<PhiloxLanes, kCount>& states, const RoundKeys& keys) {
  for (PhiloxLanes& state : states) {
    const Words zero = hn::Zero(WordTag());
    state = spread(philox::generate({.x = hn::GetLane(state[0]),
                                     .y = hn::GetLane(state[1]),
                                     .z = hn::GetLane(state[2]),
                                     .w = hn::GetLane(state[3])},
                                    keys.seed),
                   zero, zero);
  }
}

#else

/// Turns the counters in the even lanes into their outputs, and leaves the odd lanes arbitrary. Ten
/// rounds are a long chain, so several counters at once keep the processor busier.
///
/// Each word is the low half of 64 bits. The multiplier ignores the high halves, so a product
/// serves as its own low word, and no round needs a blend.
template <std::size_t kCount>
HWY_INLINE void generate_even_lanes(std::array<PhiloxLanes, kCount>& states,
                                    const RoundKeys& keys) {
  const WordTag tag;
#pragma GCC unroll 10
  for (std::uint32_t round = 0; round < philox::kRounds; ++round) {
    const Words key0 = hn::Set(tag, keys.words[round][0]);
    const Words key1 = hn::Set(tag, keys.words[round][1]);
#pragma GCC unroll 8
    for (PhiloxLanes& state : states) {
      const auto first = as<Words>(hn::MulEven(state[0], hn::Set(tag, philox::kMultiplier0)));
      const auto second = as<Words>(hn::MulEven(state[2], hn::Set(tag, philox::kMultiplier1)));
      state = {hn::Xor3(hn::Shuffle2301(second), state[1], key0), second,
               hn::Xor3(hn::Shuffle2301(first), state[3], key1), first};
    }
  }
}

/// The even lanes of `even`, each followed by the same lane of `odd`.
HWY_INLINE Words zip_even_lanes(Words even, Words odd) {
#if HWY_TARGET == HWY_AVX3
  // GCC would not merge the two.
  return Words{_mm512_mask_shuffle_epi32(even.raw, 0xAAAA, odd.raw, _MM_PERM_CDAB)};
#else
  return hn::OddEven(hn::Shuffle2301(odd), even);
#endif
}

/// Turns each counter into its output.
template <std::size_t kCount>
HWY_INLINE void generate(std::array<PhiloxLanes, kCount>& states, const RoundKeys& keys) {
  std::array<PhiloxLanes, 2 * kCount> halves;
#pragma GCC unroll 8
  for (std::size_t index = 0; index < kCount; ++index) {
    const PhiloxLanes& state = states[index];
    halves[2 * index] = state;
    // The other two words are alike in every lane.
    halves[2 * index + 1] = {hn::Shuffle2301(state[0]), state[1], hn::Shuffle2301(state[2]),
                             state[3]};
  }
  generate_even_lanes(halves, keys);
#pragma GCC unroll 16
  for (std::size_t word = 0; word < 4 * kCount; ++word) {
    states[word / 4][word % 4] =
        zip_even_lanes(halves[word / 4 * 2][word % 4], halves[word / 4 * 2 + 1][word % 4]);
  }
}

#endif

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
