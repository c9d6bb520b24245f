// Min-sum, in every arithmetic.

#include "kernels/cuda/chain.cuh"
#include "kernels/cuda/fixed_point.cuh"
#include "kernels/cuda/floating_point.cuh"
#include "kernels/cuda/min_sum.cuh"

namespace spat::cuda {

template <>
Kernel kernel_of<CheckKernel::kMinSum>(KernelChoice choice) {
  switch (choice.arithmetic) {
    case Arithmetic::kHalf:
      return kernel_with<MinSum<FloatingPoint<TwoHalves>>>(choice);
    case Arithmetic::kFixed:
      return kernel_with<MinSum<FixedPoint<OneFloat>>>(choice);
    case Arithmetic::kFixedHalf:
      return kernel_with<MinSum<FixedPoint<TwoHalves>>>(choice);
    default:
      return kernel_with<MinSum<FloatingPoint<OneFloat>>>(choice);
  }
}

}  // namespace spat::cuda
