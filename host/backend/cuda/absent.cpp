// Takes the place of this folder's other files in a build without the CUDA toolkit.

#include "spat/cuda.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

constexpr const char* kReason =
    "this build has no CUDA; install the CUDA toolkit 12.2 or later, and build again";

}  // namespace

std::vector<Gpu> find_gpus() { throw DeviceError(kReason); }

std::unique_ptr<Backend> make_cuda_backend(std::span<const Gpu> /*gpus*/, GpuKernels /*kernels*/) {
  throw DeviceError(kReason);
}

}  // namespace spat
