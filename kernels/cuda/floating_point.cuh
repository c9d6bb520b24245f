#pragma once

#include <cmath>

#include "kernels/common/parameters.hpp"
#include "kernels/cuda/lanes.cuh"

namespace spat::cuda {

/// The arithmetic of min-sum in f32 or f16.
template <class LanesType>
class FloatingPoint {
 public:
  using Lanes = LanesType;
  using Value = Lanes::Value;

  SPAT_DEVICE explicit FloatingPoint(const DecoderParameters& parameters)
      : scale_(Lanes::splat(parameters.scale)),
        offset_(Lanes::splat(parameters.offset)),
        term_(Lanes::splat(-parameters.offset)),
        message_limit_(Lanes::splat(parameters.message_limit)),
        channel_limit_(parameters.channel_limit) {}

  SPAT_DEVICE void set_weight(Weight weight) {
    scale_ = Lanes::splat(weight.scale);
    offset_ = Lanes::splat(weight.offset);
    term_ = Lanes::splat(-weight.offset);
  }

  [[nodiscard]] SPAT_DEVICE float receive(float llr) const {
    return fminf(fmaxf(llr, -channel_limit_), channel_limit_);
  }
  SPAT_DEVICE static float to_llr(float belief) { return belief; }
  SPAT_DEVICE static Value saturate(Value belief) { return belief; }

 protected:
  [[nodiscard]] SPAT_DEVICE Value scale() const { return scale_; }
  [[nodiscard]] SPAT_DEVICE Value offset() const { return offset_; }
  [[nodiscard]] SPAT_DEVICE Value largest_message() const { return message_limit_; }
  [[nodiscard]] SPAT_DEVICE Value correct(Value magnitude) const {
    return Lanes::min(Lanes::max(Lanes::multiply_add(magnitude, scale_, term_), Lanes::splat(0)),
                      message_limit_);
  }

 private:
  Value scale_;
  Value offset_;
  Value term_;
  Value message_limit_;
  float channel_limit_;
};

}  // namespace spat::cuda
