#pragma once

#include <array>
#include <cmath>

#include "kernels/common/parameters.hpp"
#include "kernels/cuda/lanes.cuh"

namespace spat::cuda {

/// The arithmetic of min-sum in integers, as docs/fixed-point.md defines it.
///
/// The integers are held in floating-point registers, where they are exact. Most GPUs have no
/// instructions for packed 8-bit or 16-bit minima and sums, and all have them for half2.
template <class LanesType>
class FixedPoint {
 public:
  using Lanes = LanesType;
  using Value = Lanes::Value;

  SPAT_DEVICE explicit FixedPoint(const DecoderParameters& parameters)
      : fixed_(parameters.fixed),
        most_(whole(fixed_.posterior_limit)),
        least_(whole(-fixed_.posterior_limit)),
        message_limit_(whole(fixed_.message_limit)),
        offset_(whole(fixed_.offset)) {}

  SPAT_DEVICE void set_weight(Weight weight) {
    fixed_.scale = weight.fixed_scale;
    offset_ = whole(weight.fixed_offset);
  }

  [[nodiscard]] SPAT_DEVICE float receive(float llr) const {
    const auto limit = static_cast<float>(fixed_.channel_limit);
    return roundf(fminf(fmaxf(llr * fixed_.steps_per_llr, -limit), limit));
  }
  /// An integer has no -0, and the sum removes it.
  [[nodiscard]] SPAT_DEVICE float to_llr(float belief) const { return belief * fixed_.step + 0.0F; }

  /// A filler is infinite, and must stay so. The product keeps it, and is rounded away from any
  /// other belief.
  [[nodiscard]] SPAT_DEVICE Value saturate(Value belief) const {
    return Lanes::multiply_add(belief, Lanes::splat(Lanes::kFrames == 1 ? 0x1p-60F : 0x1p-24F),
                               Lanes::min(Lanes::max(belief, least_), most_));
  }

  /// The same for any other belief, from sm_86 on.
  [[nodiscard]] SPAT_DEVICE Value saturate_finite(Value belief) const {
    return Lanes::signed_min(belief, most_);
  }

 protected:
  [[nodiscard]] SPAT_DEVICE Value offset() const { return offset_; }
  [[nodiscard]] SPAT_DEVICE Value largest_message() const {
    return Lanes::min(Lanes::subtract(most_, offset_), message_limit_);
  }
  [[nodiscard]] SPAT_DEVICE Value correct(Value magnitude) const {
    magnitude = Lanes::min(magnitude, most_);
    if (constexpr int kShift = Quantization::kScaleBits; fixed_.scale != 1 << kShift) {
      std::array<float, Lanes::kFrames> scaled;
#pragma unroll
      for (std::uint32_t lane = 0; lane < Lanes::kFrames; ++lane) {
        const auto steps = static_cast<std::int32_t>(Lanes::unpack(magnitude, lane));
        scaled[lane] = static_cast<float>((steps * fixed_.scale + (1 << (kShift - 1))) >> kShift);
      }
      magnitude = Lanes::pack(scaled);
    }
    return Lanes::min(Lanes::max(Lanes::subtract(magnitude, offset_), Lanes::splat(0)),
                      message_limit_);
  }

 private:
  SPAT_DEVICE static Value whole(std::int32_t value) {
    return Lanes::splat(static_cast<float>(value));
  }

  Quantization fixed_;
  Value most_;
  Value least_;
  Value message_limit_;
  Value offset_;
};

}  // namespace spat::cuda
