#pragma once

#include <cmath>

#include "kernels/common/saturation.hpp"
#include "kernels/cuda/lanes.cuh"

namespace spat::cuda {

/// The arithmetic of min-sum in f32 or f16.
template <class LanesType>
class FloatingPoint {
 public:
  using Lanes = LanesType;
  using Value = Lanes::Value;

  SPAT_DEVICE explicit FloatingPoint(const DecoderParameters& parameters)
      : scale_(Lanes::splat(parameters.scale)), term_(Lanes::splat(-parameters.offset)) {}

  SPAT_DEVICE static float receive(float llr) { return fminf(fmaxf(llr, -kLlrLimit), kLlrLimit); }
  SPAT_DEVICE static float to_llr(float belief) { return belief; }
  SPAT_DEVICE static Value saturate(Value belief) { return belief; }

 protected:
  [[nodiscard]] SPAT_DEVICE Value correct(Value magnitude) const {
    return Lanes::min(Lanes::max(Lanes::multiply_add(magnitude, scale_, term_), Lanes::splat(0)),
                      Lanes::splat(kMessageLimit));
  }

 private:
  Value scale_;
  Value term_;
};

}  // namespace spat::cuda
