// Gaussian noise: Philox for a vector of frames, then the Box-Muller transform.

#if defined(SPAT_CPU_NOISE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPAT_CPU_NOISE_INL
#undef SPAT_CPU_NOISE_INL
#else
#define SPAT_CPU_NOISE_INL
#endif

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "kernels/cpu/fold-inl.hpp"
#include "kernels/cpu/math-inl.hpp"
#include "kernels/cpu/philox-inl.hpp"

// On x86, GCC leaves independent chains one after another unless it is told to schedule them. That
// saves a fifth of the noise's time, and slows the checks.
#if HWY_COMPILER_GCC_ACTUAL
#define SPAT_INTERLEAVED __attribute__((optimize("schedule-insns", "sched-pressure")))
#else
#define SPAT_INTERLEAVED
#endif

// With 16 registers, three of Philox's states just fit, if GCC keeps the order of the source.
#undef SPAT_PHILOX_ORDER
#if HWY_COMPILER_GCC_ACTUAL && HWY_TARGET == HWY_AVX2
#define SPAT_PHILOX_ORDER \
  __attribute__((optimize("no-tree-ter", "no-tree-reassoc", "no-schedule-insns2")))
#else
#define SPAT_PHILOX_ORDER SPAT_INTERLEAVED
#endif

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Above 0 and up to 1, from the top 31 bits.
HWY_INLINE Floats uniform_of(Words bits) {
  const Floats steps = hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), hn::ShiftRight<1>(bits)));
  return hn::MulAdd(steps, splat(0x1p-31F), splat(0x1p-32F));
}

/// Draws quads of standard normals for the frames of one vector, in two stages. A quad's place is
/// four vectors. Between the stages, it holds each of its two words, followed by the word's uniform
/// number.
class NormalSource {
 public:
  /// The lanes hold `count` frames from `frame` on, again and again. That is a multiple of `count`.
  /// In fixed point, each further part has the next `count` frames, and `frame` is a multiple of
  /// all.
  HWY_INLINE NormalSource(const Transmission& link, std::uint64_t frame, std::size_t count)
      : frames_(hn::And(hn::Iota(WordTag(), 0), hn::Set(WordTag(), count - 1))),
        keys_(link.seed),
        frame_(frame),
        count_(count),
        stream_(link.stream) {}

  /// `quads` have each lane's number, and each has a place for each part. With kOneFrame, the count
  /// is 1.
  template <bool kOneFrame, std::size_t kParts = 1, std::size_t kCount>
  HWY_INLINE void draw_words(const std::array<Words, kCount>& quads, float* const* places) const {
    const auto words = words_of<kOneFrame, kParts>(quads);
    Words least = hn::Set(WordTag(), ~0U);
    for_each_edge<2 * kCount * kParts>(0, [&](int index) HWY_ATTR {
      const Words word = words[index];
      float* const place = places[index / 2] + index % 2 * 2 * kLanes;
      least = hn::Min(least, word);
      store(word, place);
      store(uniform_in(word, splat(0.5F)), place + kLanes);
    });
    if (HWY_UNLIKELY(!hn::AllFalse(FloatTag(), is_tail(least)))) {
      for (std::size_t index = 0; index < kCount * kParts; ++index) {
        refine_tails(quads[index / kParts], index % kParts, places[index]);
      }
    }
  }

  /// The Box-Muller transform, whose halves are short enough for the processor to overlap.
  SPAT_INTERLEAVED static HWY_NOINLINE void transform(std::span<float* const> places) {
    for (float* const place : places) {
      for_each_edge<2>(0, [&](int pair) HWY_ATTR {
        float* const uniform = place + (2 * pair + 1) * kLanes;
        store(fast_log<-2>(load(uniform)), uniform);
      });
    }
    for (float* const place : places) {
      for_each_edge<2>(0, [&](int pair) HWY_ATTR {
        float* const first = place + 2 * pair * kLanes;
        const auto word = load<Words>(first);
        const Floats radius = hn::Sqrt(load(first + kLanes));
        // The angle lies in the middle of its step, and covers half the circle.
        const Floats angle = hn::MulAdd(
            hn::ConvertTo(FloatTag(), as<Ints>(hn::ShiftLeft<33 - philox::kAngleBits>(word))),
            splat(0x1p-31F), splat(2.0F / (1U << philox::kAngleBits)));
        const Floats mirror = sign_of(as<Floats>(hn::ShiftLeft<32 - philox::kAngleBits>(word)));
        store(hn::Mul(radius, quarter_sin(angle)), first);
        store(hn::Mul(hn::Xor(radius, mirror), quarter_cos(angle)), first + kLanes);
      });
    }
  }

  [[nodiscard]] const RoundKeys& keys() const { return keys_; }

 private:
  [[nodiscard]] HWY_INLINE Words frames_in(std::size_t part) const {
    return hn::Add(frames_, hn::Set(WordTag(), part * count_));
  }

  /// Two frames share a call: those of neighbouring lanes, or with kOneFrame, of neighbouring
  /// parts.
  template <bool kOneFrame, std::size_t kParts, std::size_t kCount>
  [[nodiscard]] HWY_INLINE auto words_of(const std::array<Words, kCount>& quads) const {
    constexpr std::size_t kCalls = kOneFrame ? (kParts + 1) / 2 : kParts;
    auto states = array_of<kCount * kCalls>([&](std::size_t index) HWY_ATTR {
      const Words frames = frames_in(index % kCalls * (kParts / kCalls));
      return spread(philox::noise_counter(frame_, 0, stream_), hn::ShiftRight<1>(frames),
                    quads[index / kCalls]);
    });
#if HWY_TARGET != HWY_SCALAR
    if constexpr (!kOneFrame) {
      generate_even_lanes(states, keys_);
      return array_of<2 * kCount * kParts>([&](std::size_t index) HWY_ATTR {
        return zip_even_lanes(states[index / 2][index % 2], states[index / 2][2 + index % 2]);
      });
    }
#endif
    generate(states, keys_);
    return array_of<2 * kCount * kParts>([&](std::size_t index) HWY_ATTR {
      if constexpr (kCalls < kParts) {
        return states[index / 4][index % 4];
      } else {
        return frame_ % 2 == 0 ? states[index / 2][index % 2] : states[index / 2][2 + index % 2];
      }
    });
  }

  static HWY_INLINE Floats step_of(Words word) {
    return hn::ConvertTo(FloatTag(), as<Ints>(hn::ShiftRight<philox::kAngleBits>(word)));
  }

  static HWY_INLINE hn::Mask<FloatTag> is_tail(Words word) {
    return hn::Lt(step_of(word), splat(philox::kTailSteps));
  }

  /// At this share of the word's step.
  static HWY_INLINE Floats uniform_in(Words word, Floats share) {
    return hn::MulAdd(step_of(word), splat(philox::kRadiusStep),
                      hn::Mul(share, splat(philox::kRadiusStep)));
  }

  HWY_NOINLINE void refine_tails(Words quads, std::size_t part, float* place) const {
    if (hn::AllFalse(FloatTag(),
                     is_tail(hn::Min(load<Words>(place), load<Words>(place + 2 * kLanes))))) {
      return;
    }
    std::array<PhiloxLanes, 1> fine{
        spread(philox::tail_counter(frame_, 0, stream_), frames_in(part), quads)};
    generate(fine, keys_);
    for (std::size_t pair = 0; pair < 2; ++pair, place += 2 * kLanes) {
      const auto word = load<Words>(place);
      store(uniform_in(word, hn::IfThenElse(is_tail(word), uniform_of(fine[0][pair]), splat(0.5F))),
            place + kLanes);
    }
  }

  Words frames_;
  RoundKeys keys_;
  std::uint64_t frame_;
  std::uint32_t count_;
  std::uint32_t stream_;
};

/// The noise of kParts times Tables::frames frames, from `frame` on, a few quads at a time.
///
/// A quad is a chain of some 200 cycles, too long for the processor to overlap with the next. So
/// each stage runs over a whole batch.
template <bool kFolded, std::size_t kParts>
class Noise {
 public:
  static constexpr std::size_t kBatch = 12;

  Noise(const Tables& tables, const Transmission& link, std::uint64_t frame, SharedNoise shared)
      : source_(link, frame, tables.frames),
        constants_(tables.constants),
        keys_(tables.noise_keys),
        has_one_frame_(tables.frames == 1),
        shared_(shared) {
    if (shared.quads != nullptr) {
      const std::size_t first = (frame - link.first_frame) / tables.frames * keys_;
      shared_ = {.quads = shared.quads + first * kQuadFloats, .drawn = shared.drawn + first};
    }
  }

  /// Returns, for each quad and then each part, where its four vectors lie.
  SPAT_PHILOX_ORDER HWY_NOINLINE std::array<const float*, kBatch * kParts> draw(
      std::span<const NoiseQuad> quads) {
    std::array<const float*, kBatch * kParts> places;
    std::array<const NoiseQuad*, kBatch> pending;
    std::array<float*, kBatch * kParts> pending_places;
    std::size_t count = 0;
    const bool shared = shared_.quads != nullptr;
    for (std::size_t index = 0; index < quads.size(); ++index) {
      const NoiseQuad& quad = quads[index];
      bool drawn = shared;
      for (std::size_t part = 0; part < kParts; ++part) {
        const std::size_t key = quad.key + part * keys_;
        float* const place = shared ? shared_.quads + key * kQuadFloats
                                    : &own_[(index * kParts + part) * kQuadFloats];
        places[index * kParts + part] = pending_places[count * kParts + part] = place;
        drawn = shared && std::exchange(shared_.drawn[key], 1) != 0 && drawn;
      }
      pending[count] = &quad;
      count += drawn ? 0 : 1;
    }
    if (kFolded && has_one_frame_) {
      draw_words<kFolded, kAbreast>(std::span(pending).first(count), pending_places.data());
    } else {
      draw_words<false, kAbreast>(std::span(pending).first(count), pending_places.data());
    }
    NormalSource::transform(std::span(pending_places).first(count * kParts));
    return places;
  }

 private:
  static constexpr std::size_t kQuadFloats = 4 * kLanes;
  /// The quads whose states of Philox, one for each part, about fill the registers.
  static constexpr std::size_t kAbreast =
      std::clamp<std::size_t>((kRegisters == 16 ? 3 : 8) / kParts, 1, HWY_MIN(kLanes, 4));

  /// Takes `kCount` quads at a time, and then the rest one by one.
  template <bool kOneFrame, std::size_t kCount>
  HWY_INLINE void draw_words(std::span<const NoiseQuad*> quads, float* const* places) const {
    // No store can change a copy, so what depends on the frames alone leaves the loop.
    const NormalSource source = source_;
    for (; quads.size() >= kCount; quads = quads.subspan(kCount), places += kCount * kParts) {
      std::array<Words, kCount> numbers;
      for_each_edge<kCount>(0, [&](int index) HWY_ATTR {
        const Words number = hn::Set(WordTag(), quads[index]->number);
        numbers[index] =
            kFolded ? hn::Add(number, load_words(constants_ + quads[index]->skew)) : number;
      });
      source.template draw_words<kOneFrame, kParts>(numbers, places);
    }
    if constexpr (kCount > 1) {
      draw_words<kOneFrame, 1>(quads, places);
    }
  }

  NormalSource source_;
  HWY_ALIGN std::array<float, kBatch * kParts * kQuadFloats> own_;
  const std::uint32_t* constants_;
  std::size_t keys_;
  bool has_one_frame_;
  SharedNoise shared_;
};

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
