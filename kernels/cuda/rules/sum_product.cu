// Sum-product, on likelihood ratios and in the log domain.

#include "kernels/cuda/chain.cuh"
#include "kernels/cuda/log_sum_product.cuh"
#include "kernels/cuda/sum_product.cuh"

namespace spat::cuda {

template <>
Kernel kernel_of<CheckKernel::kSumProduct>(KernelChoice choice) {
  return choice.arithmetic == Arithmetic::kRatios ? kernel_with<SumProduct>(choice)
                                                  : kernel_with<LogSumProduct>(choice);
}

}  // namespace spat::cuda
