#pragma once

#include <cmath>

#include "kernels/common/saturation.hpp"
#include "kernels/cuda/floating_point.cuh"
#include "kernels/cuda/min_sum.cuh"

namespace spat::cuda {

/// The sum-product check rule on LLRs of any magnitude. Its variables are those of min-sum, and a
/// check adds up Gallager's phi(l) = -log tanh(l / 2).
class LogSumProduct : public MinSum<FloatingPoint<OneFloat>> {
 public:
  /// The arithmetic takes far longer than a loop does.
  static constexpr bool kUnrolls = false;
  static constexpr bool kTakesWeights = false;

  /// The least magnitude is shifted down to kLinearLlr at most. The others shift with it, and
  /// further if the least outweighs them all the same.
  struct CheckState {
    [[nodiscard]] SPAT_DEVICE float phi_of_other(float magnitude) const {
      return phi(fminf(magnitude - second + shifted_second, kNegligibleLlr));
    }

    std::uint32_t signs;
    float least;
    float second;
    float shifted_least;
    float shifted_second;
    /// The least input stays out of the sum, which it would otherwise swamp.
    float phi_of_least;
    float phi_of_others;
    float limit;
  };

  SPAT_DEVICE explicit LogSumProduct(const DecoderParameters& parameters)
      : MinSum(parameters), limit_(parameters.message_limit) {}

  template <class ForEachInput>
  [[nodiscard]] SPAT_DEVICE CheckState summarize(float leaf,
                                                 const ForEachInput& for_each_input) const {
    CheckState check_state{.signs = bit_cast<std::uint32_t>(leaf),
                           .least = magnitude_of(leaf),
                           .second = kLargestLlr,
                           .limit = limit_};
    for_each_input([&](float input) {
      check_state.signs ^= bit_cast<std::uint32_t>(input);
      check_state.second = fminf(check_state.second, fmaxf(check_state.least, magnitude_of(input)));
      check_state.least = fminf(check_state.least, magnitude_of(input));
    });
    check_state.shifted_least = fminf(check_state.least, kLinearLlr);
    check_state.shifted_second =
        fminf(check_state.least > kLinearLlr ? check_state.second - check_state.least + kLinearLlr
                                             : check_state.second,
              2 * kLinearLlr);
    check_state.phi_of_least = phi(check_state.shifted_least);
    bool skipped = false;
    const auto add_phi = [&](float input) {
      const bool skips = !skipped && magnitude_of(input) == check_state.least;
      check_state.phi_of_others += skips ? 0 : check_state.phi_of_other(magnitude_of(input));
      skipped = skipped || skips;
    };
    add_phi(leaf);
    for_each_input(add_phi);
    return check_state;
  }

  SPAT_DEVICE static float message_to(float input, const CheckState& check_state) {
    const float magnitude = magnitude_of(input);
    const bool is_least = magnitude == check_state.least;
    const float sum =
        is_least ? check_state.phi_of_others
                 : check_state.phi_of_least +
                       fmaxf(check_state.phi_of_others - check_state.phi_of_other(magnitude), 0);
    const float shift = is_least ? check_state.second - check_state.shifted_second
                                 : check_state.least - check_state.shifted_least;
    return copysignf(fminf(phi(sum) + shift, check_state.limit),
                     bit_cast<float>(check_state.signs ^ bit_cast<std::uint32_t>(input)));
  }

  SPAT_DEVICE static float leaf_margin(float leaf, const CheckState& check_state) {
    return leaf + message_to(leaf, check_state);
  }

 protected:
  /// A filler is infinite.
  SPAT_DEVICE static float magnitude_of(float input) { return fminf(fabsf(input), kLargestLlr); }

  /// Its own inverse. Series take over where the fast logarithm and 1 - exp(-l) lose their relative
  /// precision. phi(0) is finite, and so large that its phi is exactly 0.
  SPAT_DEVICE static float phi(float llr) {
    const float odds = __expf(-llr);
    const float tanh =
        llr < 0.1F ? llr * fmaf(llr * llr, -1.0F / 24, 0.5F) : __fdividef(1 - odds, 1 + odds);
    return odds < 0.05F ? odds * fmaf(odds * odds, 2.0F / 3, 2.0F) : fminf(-__logf(tanh), 200.0F);
  }

 private:
  float limit_;
};

}  // namespace spat::cuda
