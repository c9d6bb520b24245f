#pragma once

#include <array>
#include <cmath>

#include "kernels/common/saturation.hpp"
#include "kernels/cuda/lanes.cuh"

namespace spat::cuda {

/// The min-sum check rule, plain, offset and normalized. Beliefs are LLRs.
template <class LanesType>
class MinSum {
 public:
  using Lanes = LanesType;
  using Value = Lanes::Value;

  SPAT_DEVICE explicit MinSum(const DecoderParameters& parameters)
      : scale_(Lanes::splat(parameters.scale)), term_(Lanes::splat(-parameters.offset)) {}

  SPAT_DEVICE static Value erasure() { return Lanes::splat(0); }
  SPAT_DEVICE static Value from_llr(Value llr) { return llr; }
  SPAT_DEVICE static Value to_llr(Value belief) { return belief; }

  SPAT_DEVICE static Value add(Value belief, Value message) { return Lanes::add(belief, message); }
  SPAT_DEVICE static Value subtract(Value belief, Value message) {
    return Lanes::subtract(belief, message);
  }

  SPAT_DEVICE static Value check_input(Value belief, Value message) {
    return subtract(belief, message);
  }
  SPAT_DEVICE static Value leaf_input(Value belief) { return belief; }
  SPAT_DEVICE static Value no_leaf_input() { return Lanes::splat(INFINITY); }

  template <std::size_t kDegree, class Send>
  SPAT_DEVICE void update(Value leaf, const std::array<Value, kDegree>& inputs,
                          const Send& send) const {
    Value least = Lanes::abs(leaf);
    Value second = least;
    auto signs = bit_cast<std::uint32_t>(leaf);
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      const Value larger = Lanes::max(least, Lanes::abs(inputs[edge]));
      second = edge == 0 ? larger : Lanes::min(second, larger);
      least = Lanes::min(least, Lanes::abs(inputs[edge]));
      signs ^= bit_cast<std::uint32_t>(inputs[edge]);
    }
    const std::uint32_t to_others = with_sign(correct(least), signs);
    const std::uint32_t to_least = with_sign(correct(second), signs);
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      const std::uint32_t message =
          Lanes::if_equal(Lanes::abs(inputs[edge]), least, to_least, to_others);
      send(edge, bit_cast<Value>(with_sign(message, bit_cast<std::uint32_t>(inputs[edge]))));
    }
  }

 private:
  SPAT_DEVICE static std::uint32_t with_sign(std::uint32_t bits, std::uint32_t signs) {
    return bits ^ (signs & Lanes::kSignBits);
  }
  [[nodiscard]] SPAT_DEVICE std::uint32_t correct(Value magnitude) const {
    return bit_cast<std::uint32_t>(
        Lanes::min(Lanes::rectified(magnitude, scale_, term_), Lanes::splat(kMessageLimit)));
  }

  Value scale_;
  Value term_;
};

}  // namespace spat::cuda
