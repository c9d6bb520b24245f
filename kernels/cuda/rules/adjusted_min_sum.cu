// Adjusted min-sum, as kernels/cpu/rules/adjusted_min_sum.cpp describes it.

#include "kernels/cuda/chain.cuh"
#include "kernels/cuda/log_sum_product.cuh"

namespace spat::cuda {

class AdjustedMinSum : public LogSumProduct {
 public:
  /// A check has two magnitudes, as under min-sum.
  using Plain = MinSum<FloatingPoint<OneFloat>>;
  using CheckState = Plain::CheckState;

  SPAT_DEVICE explicit AdjustedMinSum(const DecoderParameters& parameters)
      : LogSumProduct(parameters) {}

  template <class ForEachInput>
  [[nodiscard]] SPAT_DEVICE CheckState summarize(float leaf,
                                                 const ForEachInput& for_each_input) const {
    const LogSumProduct::CheckState sums = LogSumProduct::summarize(leaf, for_each_input);
    const auto message = [&](float phis, float shift) {
      return bit_cast<std::uint32_t>(
          copysignf(fminf(phi(phis) + shift, sums.limit), bit_cast<float>(sums.signs)));
    };
    return {.least = sums.least,
            .to_least = message(sums.phi_of_others, sums.second - sums.shifted_second),
            .to_others =
                message(sums.phi_of_others + sums.phi_of_least, sums.least - sums.shifted_least)};
  }

  SPAT_DEVICE static float message_to(float input, const CheckState& check_state) {
    return Plain::message_to(input, check_state);
  }

  SPAT_DEVICE static float leaf_margin(float leaf, const CheckState& check_state) {
    return Plain::leaf_margin(leaf, check_state);
  }
};

template <>
Kernel kernel_of<CheckKernel::kAdjustedMinSum>(KernelChoice choice) {
  return kernel_with<AdjustedMinSum>(choice);
}

}  // namespace spat::cuda
