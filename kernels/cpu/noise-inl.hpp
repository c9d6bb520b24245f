// Gaussian noise: Philox for a vector of frames, then the Box-Muller transform.

#if defined(SPAT_CPU_NOISE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_NOISE_INL
#undef SPAT_CPU_NOISE_INL
#else
#define SPAT_CPU_NOISE_INL
#endif

#include <array>
#include <cstdint>
#include <span>

#include "kernels/common/philox.hpp"
#include "kernels/cpu/fold-inl.hpp"
#include "kernels/cpu/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

template <bool kFolded>
HWY_INLINE std::array<Words, 4> philox_lanes(philox::Words counter, Words frames, Words quads,
                                             std::uint64_t key) {
  counter.x += hn::GetLane(frames);
  counter.z += kFolded ? hn::GetLane(quads) : 0;
  const philox::Words words = philox::generate(counter, key);
  return {hn::Set(WordTag(), words.x), hn::Set(WordTag(), words.y), hn::Set(WordTag(), words.z),
          hn::Set(WordTag(), words.w)};
}

#else

/// philox::generate with `frames` added to `counter.x`, which must not carry, and in a folded graph
/// `quads` to `counter.z`.
///
/// Even and odd lanes run apart, each word in the low half of 64 bits. The multiplier ignores the
/// high halves, so a product serves as its own low word, and no round needs a blend.
template <bool kFolded>
HWY_INLINE std::array<Words, 4> philox_lanes(philox::Words counter, Words frames, Words quads,
                                             std::uint64_t key) {
  const WordTag tag;
  const auto product = [&](Words words, std::uint32_t multiplier) HWY_ATTR {
    return hn::BitCast(tag, hn::MulEven(words, hn::Set(tag, multiplier)));
  };
  const auto start = [&](Words frame, Words quad) HWY_ATTR {
    const Words z = hn::Set(tag, counter.z);
    return std::array{hn::Add(frame, hn::Set(tag, counter.x)), hn::Set(tag, counter.y),
                      kFolded ? hn::Add(quad, z) : z, hn::Set(tag, counter.w)};
  };
  std::array<Words, 4> even = start(frames, quads);
  std::array<Words, 4> odd = start(hn::Shuffle2301(frames), hn::Shuffle2301(quads));
#pragma GCC unroll 10
  for (std::uint32_t round = 0; round < philox::kRounds; ++round) {
    const Words key0 = hn::Set(tag, philox::low(key) + round * philox::kKeyStep0);
    const Words key1 = hn::Set(tag, philox::high(key) + round * philox::kKeyStep1);
    const auto advance = [&](const std::array<Words, 4>& state) HWY_ATTR {
      const Words first = product(state[0], philox::kMultiplier0);
      const Words second = product(state[2], philox::kMultiplier1);
      return std::array{hn::Xor3(hn::Shuffle2301(second), state[1], key0), second,
                        hn::Xor3(hn::Shuffle2301(first), state[3], key1), first};
    };
    even = advance(even);
    odd = advance(odd);
  }
  const auto merge = [&](int word)
                         HWY_ATTR { return hn::OddEven(hn::Shuffle2301(odd[word]), even[word]); };
  return {merge(0), merge(1), merge(2), merge(3)};
}

#endif

/// Two independent standard normals. 31 bits of radius reach 6.66 sigma.
HWY_INLINE std::array<Floats, 2> box_muller(Words radius_bits, Words angle_bits) {
  const Floats steps =
      hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), hn::ShiftRight<1>(radius_bits)));
  const Floats uniform = hn::MulAdd(steps, splat(0x1p-31F), splat(0x1p-32F));
  const Floats radius = hn::Sqrt(hn::Mul(fast_log(uniform), splat(-2)));
  // The angle covers half the circle; the bit that the radius left over mirrors it.
  const Floats angle =
      hn::Mul(hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), angle_bits)), splat(0x1p-31F));
  const Floats mirror = hn::BitCast(FloatTag(), hn::ShiftLeft<31>(radius_bits));
  return {hn::Mul(radius, quarter_sin(angle)),
          hn::Mul(hn::Xor(radius, mirror), quarter_cos(angle))};
}

/// The noise of the Tables::frames frames that start at `frame`, a few quads at a time.
///
/// A quad is a chain of some 200 cycles, too long for the processor to overlap with the next. So
/// each stage runs over a whole batch.
template <bool kFolded>
class Noise {
 public:
  static constexpr std::size_t kBatch = 16;
  static constexpr std::size_t kQuadFloats = 4 * kLanes;

  Noise(const Tables& tables, const Transmission& link, std::uint64_t frame, SharedNoise shared)
      : frames_(lane_frames(tables)),
        constants_(tables.constants),
        link_(link),
        frame_(frame),
        shared_(shared) {
    if (shared.quads != nullptr) {
      const std::size_t first = (frame - link.first_frame) / tables.frames * tables.noise_keys;
      shared_ = {.quads = shared.quads + first * kQuadFloats, .drawn = shared.drawn + first};
    }
  }

  /// Where the four vectors of each quad lie.
  HWY_NOINLINE std::array<const float*, kBatch> draw(std::span<const NoiseQuad> quads) {
    std::array<const float*, kBatch> places;
    std::array<float*, kBatch> pending;
    std::size_t count = 0;
    const Words frames = frames_;
    const Transmission link = link_;
    const std::uint64_t frame = frame_;
    for (std::size_t index = 0; index < quads.size(); ++index) {
      const NoiseQuad& quad = quads[index];
      const bool shared = shared_.quads != nullptr;
      float* const place =
          shared ? shared_.quads + quad.key * kQuadFloats : &own_[index * kQuadFloats];
      places[index] = place;
      if (shared && std::exchange(shared_.drawn[quad.key], 1) != 0) {
        continue;
      }
      pending[count++] = place;
      const auto words =
          philox_lanes<kFolded>(philox::noise_counter(frame, quad.number, link.stream), frames,
                                load_words(constants_ + quad.skew), link.seed);
#pragma GCC unroll 4
      for (std::size_t word = 0; word < 4; ++word) {
        store(words[word], place + word * kLanes);
      }
    }
    for (float* const place : std::span(pending).first(count)) {
#pragma GCC unroll 2
      for (float* pair = place; pair != place + kQuadFloats; pair += 2 * kLanes) {
        const auto normals = box_muller(load<Words>(pair), load<Words>(pair + kLanes));
        store(normals[0], pair);
        store(normals[1], pair + kLanes);
      }
    }
    return places;
  }

 private:
  Words frames_;
  HWY_ALIGN std::array<float, kBatch * kQuadFloats> own_;
  const std::uint32_t* constants_;
  Transmission link_;
  std::uint64_t frame_;
  SharedNoise shared_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
