// Finds and launches a general kernel.

#include "kernels/cuda/kernels.hpp"
#include "kernels/cuda/platform.cuh"
#include "kernels/rule_dispatch.hpp"

namespace spat::cuda {
namespace {

Kernel kernel_for(KernelChoice choice) {
  return with_rule_of(choice.check,
                      [&]<std::size_t kRow>() { return kernel_of<kRules[kRow].kernel>(choice); });
}

}  // namespace

const void* chain_kernel_address(KernelChoice choice) {
  return reinterpret_cast<const void*>(kernel_for(choice));
}

cudaError_t launch_chain(KernelChoice choice, Grid grid, cudaStream_t stream,
                         const ChainLaunch& arguments) {
  return launch(kernel_for(choice), grid.blocks, grid.threads, grid.shared_bytes, stream,
                arguments);
}

}  // namespace spat::cuda
