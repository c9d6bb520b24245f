#pragma once

#include <array>
#include <cstdint>

#include "kernels/common/mapping.hpp"
#include "kernels/common/philox.hpp"

/// How importance sampling changes a frame's noise. The frame picks one set of positions at random,
/// and *pushes* the noise of each toward an error. The *tilt* then stretches all of its noise.
///
/// A frame stays a pure function of its number. So the kernels only list their failures, and the
/// host draws those again to weigh them.
namespace spat {

inline constexpr int kKnots = 8;

/// Rises, in straight pieces: z + offset + the sum of slope * min(z, knot).
struct NoiseMap {
  [[nodiscard]] SPAT_PORTABLE float operator()(float noise) const {
    float mapped = noise + offset;
    for (int index = 0; index < kKnots; ++index) {
      mapped += slopes[index] * (noise < knots[index] ? noise : knots[index]);
    }
    return mapped;
  }

  float offset;
  std::array<float, kKnots> knots;
  std::array<float, kKnots> slopes;
};

/// Here a *label* is the bits that set an amplitude's magnitude. The amplitude is positive, so
/// negative noise moves it inward.
SPAT_PORTABLE constexpr std::uint32_t outermost_label(std::uint32_t bits_per_axis) {
  return (1U << (bits_per_axis - 1)) - 1;
}

struct Tilt {
  [[nodiscard]] SPAT_PORTABLE float operator()(float noise, bool is_outermost) const {
    if (is_outermost) {
      return outer(noise);
    }
    return noise < 0 ? inner(noise) : -inner(-noise);
  }

  /// For BPSK, and for the outermost amplitude, which only negative noise harms.
  NoiseMap outer;
  /// For the others: the negative half of an odd function.
  NoiseMap inner;
};

inline constexpr int kMostLabels = 1 << (kMostBitsPerAxis - 1);

/// A push on one bit of an axis draws the label anew, mostly next to a boundary of that bit.
struct LabelLottery {
  /// The largest random word that gives each label.
  std::array<std::uint32_t, kMostLabels> limits;
  /// The noise that takes each label's amplitude onto the boundary.
  std::array<float, kMostLabels> shifts;
};

/// Where a position is sent. With BPSK, its axis is the position itself.
struct Place {
  std::uint32_t axis;
  std::uint32_t bit;
};

struct Push {
  /// The position is `start` + (`offset` + the rotation) mod BiasTables::period.
  std::uint32_t start;
  std::uint32_t offset;
  /// 1 makes the mean LLR 0.
  float strength;
};

/// Under each of its rotations, the pushes of a set are on different axes.
struct PushedSet {
  /// The largest random word that picks it.
  std::uint32_t limit;
  std::uint32_t first_push;
  std::uint32_t pushes;
  std::uint32_t rotations;
};

struct BiasTables {
  Tilt tilt;
  std::array<LabelLottery, kMostBitsPerAxis> lotteries;
  /// Of the code's cyclic symmetry.
  std::uint32_t period;
  std::uint32_t set_count;
  const PushedSet* sets;
  const Push* pushes;
  /// By position.
  const Place* places;
};

/// The pushes of one frame.
class FramePushes {
 public:
  struct Outcome {
    std::uint32_t label;
    float shift;
  };

  FramePushes() = default;
  SPAT_PORTABLE FramePushes(const BiasTables& bias, std::uint64_t seed, std::uint32_t stream,
                            std::uint64_t frame)
      : FramePushes(bias,
                    [&] { return philox::generate(philox::push_counter(frame, stream), seed); }) {}

  /// `draw` returns the words of the frame's push_counter(), from the back end's own generator.
  template <class Draw>
  SPAT_PORTABLE FramePushes(const BiasTables& bias, const Draw& draw) : bias_(&bias) {
    if (bias.set_count == 0) {
      return;
    }
    const philox::Words words = draw();
    for (std::uint32_t left = bias.set_count; left > 1; left -= left / 2) {
      set_ += bias.sets[set_ + left / 2 - 1].limit < words.x ? left / 2 : 0;
    }
    const PushedSet set = bias.sets[set_];
    pushes_ = bias.pushes + set.first_push;
    count_ = set.pushes;
    rotation_ = philox::high(std::uint64_t{words.y} * set.rotations);
    label_seed_ = std::uint64_t{words.z} << 32U | words.w;
  }

  [[nodiscard]] SPAT_PORTABLE std::uint32_t count() const { return count_; }
  [[nodiscard]] SPAT_PORTABLE std::uint32_t set() const { return set_; }
  [[nodiscard]] SPAT_PORTABLE std::uint32_t rotation() const { return rotation_; }

  [[nodiscard]] SPAT_PORTABLE Place place(std::uint32_t index) const {
    const std::uint32_t offset = pushes_[index].offset + rotation_;
    const std::uint32_t period = bias_->period;
    return bias_->places[pushes_[index].start + (offset < period ? offset : offset - period)];
  }

  [[nodiscard]] SPAT_PORTABLE Outcome outcome(std::uint32_t index, Place place) const {
    const LabelLottery& lottery = bias_->lotteries[place.bit];
    std::uint32_t label = 0;
    if (lottery.limits[0] != ~0U) {
      const std::uint32_t word = philox::high(philox::mix(label_seed_ + index));
      while (lottery.limits[label] < word) {
        ++label;
      }
    }
    return {.label = label, .shift = pushes_[index].strength * lottery.shifts[label]};
  }

 private:
  const BiasTables* bias_ = nullptr;
  const Push* pushes_ = nullptr;
  std::uint32_t count_ = 0;
  std::uint32_t set_ = 0;
  std::uint32_t rotation_ = 0;
  std::uint64_t label_seed_ = 0;
};

}  // namespace spat
