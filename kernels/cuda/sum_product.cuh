#pragma once

#include <array>
#include <cmath>

#include "kernels/common/parameters.hpp"
#include "kernels/common/saturation.hpp"
#include "kernels/cuda/lanes.cuh"

namespace spat::cuda {

/// The sum-product check rule. Beliefs are likelihood ratios P(0) / P(1). One that passes the
/// range of f32 becomes infinite or 0, which every step takes as certain; messages stay finite and
/// positive, so nothing gives a NaN, and no edge needs a clamp. It reports the conflicts in which
/// its narrow range matters; see ratios::kConflictTanh.
class SumProduct {
 public:
  using Lanes = OneFloat;
  using Value = float;
  /// The product of the inputs other than the leaf.
  using CheckState = float;
  static constexpr bool kUnrolls = true;
  static constexpr bool kFindsConflicts = true;
  static constexpr bool kTakesWeights = false;

  SPAT_DEVICE explicit SumProduct(const DecoderParameters& /*parameters*/) {}

  SPAT_DEVICE static float erasure() { return 1; }
  SPAT_DEVICE static float receive(float llr) {
    return fminf(fmaxf(llr, -ratios::kLargestLlr), ratios::kLargestLlr);
  }
  SPAT_DEVICE static float from_llr(float llr) { return __expf(llr); }
  SPAT_DEVICE static float to_llr(float belief) {
    return __logf(fminf(fmaxf(belief, 1 / ratios::kLargestRatio), ratios::kLargestRatio));
  }

  SPAT_DEVICE static float add(float belief, float message) { return belief * message; }
  SPAT_DEVICE static float subtract(float belief, float message) {
    return belief * reciprocal(message);
  }
  SPAT_DEVICE static float saturate(float belief) { return belief; }

  /// The tanh of half the extrinsic LLR, (belief - message) / (belief + message). The hardware's
  /// reciprocal is an ulp off; in this form that cannot pass 1, or hold a sure bit back from it.
  SPAT_DEVICE static float check_input(float belief, float message) {
    const float doubt = fminf(belief, message) * reciprocal(belief + message);
    return copysignf(fmaf(doubt, -2.0F, 1.0F), belief - message);
  }
  /// Every message has the leaf as a factor, so the leaf also applies the saturation.
  SPAT_DEVICE static float leaf_input(float belief) {
    return check_input(belief, erasure()) * no_leaf_input();
  }
  SPAT_DEVICE static float no_leaf_input() { return ratios::kLargestTanh; }
  /// These two are negative where the bit is decided 1.
  SPAT_DEVICE static float margin(float belief) { return belief - 1; }
  /// A sum of LLRs has the sign of the sum of their tanh values, and the leaf's input already holds
  /// one factor of the limit.
  SPAT_DEVICE static float leaf_margin(float leaf, CheckState check_state) {
    return fmaf(check_state, ratios::kLargestTanh * ratios::kLargestTanh, leaf);
  }
  SPAT_DEVICE static bool is_conflict(float leaf, CheckState check_state) {
    return leaf * check_state < ratios::kConflictTanh;
  }
  /// Of a check whose other bits are all fillers.
  SPAT_DEVICE static CheckState state_without_edges(float /*leaf*/) { return 1; }

  template <std::size_t kDegree, class Send>
  [[nodiscard]] SPAT_DEVICE CheckState update(float leaf, const std::array<float, kDegree>& inputs,
                                              const Send& send) const {
    std::array<float, kDegree> before;
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      before[edge] = edge == 0 ? leaf : before[edge - 1] * inputs[edge - 1];
    }
    float after = 1;
#pragma unroll
    for (std::size_t step = 1; step <= kDegree; ++step) {
      const std::size_t edge = kDegree - step;
      send(edge, fmaf(before[edge], after, 1.0F) * reciprocal(fmaf(-before[edge], after, 1.0F)));
      after = step == 1 ? inputs[edge] : after * inputs[edge];
    }
    return after;
  }

  /// What a check of any degree knows. The weakest input stays out of the product, so that no input
  /// is divided by that might be the only zero.
  struct Summary {
    float weakest;
    float others;
    CheckState check_state;
  };

  template <class ForEachInput>
  SPAT_DEVICE static Summary summarize(float leaf, const ForEachInput& for_each_input) {
    Summary summary{.weakest = 1, .others = leaf, .check_state = 1};
    for_each_input([&](float input) {
      const bool is_weaker = fabsf(input) < fabsf(summary.weakest);
      summary.others *= is_weaker ? summary.weakest : input;
      summary.weakest = is_weaker ? input : summary.weakest;
      summary.check_state *= input;
    });
    return summary;
  }
  SPAT_DEVICE static CheckState state_from(const Summary& summary) { return summary.check_state; }

  SPAT_DEVICE static bool is_conflict(float /*leaf*/, const Summary& summary) {
    return is_conflict(summary.weakest, summary.others);
  }

  SPAT_DEVICE static float message_to(float input, const Summary& summary) {
    const float share = input == summary.weakest ? 1.0F : summary.weakest * reciprocal(input);
    const float tanh = summary.others * fminf(fmaxf(share, -1.0F), 1.0F);
    return (1 + tanh) * reciprocal(1 - tanh);
  }

 private:
  SPAT_DEVICE static float reciprocal(float value) { return __fdividef(1.0F, value); }
};

}  // namespace spat::cuda
