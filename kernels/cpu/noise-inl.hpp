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

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

/// Above 0 and up to 1, from the top 31 bits.
HWY_INLINE Floats uniform_of(Words bits) {
  const Floats steps = hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), hn::ShiftRight<1>(bits)));
  return hn::MulAdd(steps, splat(0x1p-31F), splat(0x1p-32F));
}

/// Two independent standard normals. 31 bits of radius reach 6.66 sigma.
HWY_INLINE std::array<Floats, 2> box_muller(Words radius_bits, Words angle_bits) {
  const Floats radius = hn::Sqrt(hn::Mul(fast_log(uniform_of(radius_bits)), splat(-2)));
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
  static constexpr std::size_t kBatch = 20;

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

  /// Returns where the four vectors of each quad lie.
  SPAT_INTERLEAVED HWY_NOINLINE std::array<const float*, kBatch> draw(
      std::span<const NoiseQuad> quads) {
    std::array<const float*, kBatch> places;
    std::array<Order, kBatch> orders;
    std::size_t count = 0;
    const bool shared = shared_.quads != nullptr;
    for (std::size_t index = 0; index < quads.size(); ++index) {
      const NoiseQuad& quad = quads[index];
      float* const place =
          shared ? shared_.quads + quad.key * kQuadFloats : &own_[index * kQuadFloats];
      places[index] = place;
      if (!shared || std::exchange(shared_.drawn[quad.key], 1) == 0) {
        orders[count++] = {.quad = &quad, .place = place};
      }
    }
    const auto pending = std::span(orders).first(count);
    static_cast<void>(draw_bits<1>(draw_bits<kAbreast>(pending)));
    for (const Order order : pending) {
#pragma GCC unroll 2
      for (float* pair = order.place; pair != order.place + kQuadFloats; pair += 2 * kLanes) {
        const auto normals = box_muller(load<Words>(pair), load<Words>(pair + kLanes));
        store(normals[0], pair);
        store(normals[1], pair + kLanes);
      }
    }
    return places;
  }

 private:
  static constexpr std::size_t kQuadFloats = 4 * kLanes;
  static constexpr std::size_t kAbreast = kLanes > 1 ? 4 : 1;

  struct Order {
    const NoiseQuad* quad;
    float* place;
  };

  /// Takes `kCount` orders at a time, and returns those left over.
  template <std::size_t kCount>
  [[nodiscard]] HWY_INLINE std::span<const Order> draw_bits(std::span<const Order> orders) const {
    const Words frames = frames_;
    const Transmission link = link_;
    const std::uint64_t frame = frame_;
    for (; orders.size() >= kCount; orders = orders.subspan(kCount)) {
      std::array<PhiloxLanes, kCount> states;
#pragma GCC unroll 4
      for (std::size_t index = 0; index < kCount; ++index) {
        const NoiseQuad& quad = *orders[index].quad;
        states[index] = spread(philox::noise_counter(frame, quad.number, link.stream), frames,
                               kFolded ? load_words(constants_ + quad.skew) : hn::Zero(WordTag()));
      }
      generate(states, link.seed);
#pragma GCC unroll 16
      for (std::size_t word = 0; word < 4 * kCount; ++word) {
        store(states[word / 4][word % 4], orders[word / 4].place + word % 4 * kLanes);
      }
    }
    return orders;
  }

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
