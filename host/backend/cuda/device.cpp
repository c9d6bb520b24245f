#include "host/backend/cuda/device.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/backend/cuda/check.hpp"
#include "spat/cuda.hpp"

namespace spat {
namespace cuda {

Device::Device(int index) : index_(index) {
  check(cudaGetDeviceProperties(&properties_, index), "reading a GPU's properties");
  select();
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "opening the GPU");
  // Two streams, each with half as much again to spare, take under half of what is free.
  launch_bytes_ = std::min(free / 8, std::size_t{1} << 30U);
  prepare({});
}

void Device::select() const { check(cudaSetDevice(index_), "selecting a GPU"); }

int Device::prepare(KernelChoice kernel) {
  if (const auto known = registers_.find(kernel); known != registers_.end()) {
    return known->second;
  }
  select();
  const void* address = chain_kernel_address(kernel);
  cudaFuncAttributes attributes{};
  const cudaError_t status = cudaFuncGetAttributes(&attributes, address);
  if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorInvalidDeviceFunction ||
      status == cudaErrorUnsupportedPtxVersion) {
    static_cast<void>(cudaGetLastError());
    throw DeviceError(
        fmt::format("this build has no code that the driver can run on sm_{0}{1}; build with "
                    "-DSPAT_CUDA_ARCHITECTURES={0}{1}",
                    properties_.major, properties_.minor));
  }
  check(status, "loading a kernel");
  check(cudaFuncSetAttribute(
            address, cudaFuncAttributeMaxDynamicSharedMemorySize,
            static_cast<int>(properties_.sharedMemPerBlockOptin - attributes.sharedSizeBytes)),
        "allowing a kernel its shared memory");
  return registers_[kernel] = attributes.numRegs;
}

Plan Device::plan(const System& system) {
  Layout layout(system);
  const Shape shape = choose_shape(layout.demand, properties_,
                                   [&](KernelChoice kernel) { return prepare(kernel); });
  prepare(shape.kernel.in_log_domain());
  return {system, std::move(layout), shape};
}

}  // namespace cuda

namespace {

std::string why_no_gpu(cudaError_t status) {
  if (status == cudaSuccess || status == cudaErrorNoDevice) {
    return "the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES";
  }
  int driver = 0;
  if (cudaDriverGetVersion(&driver) == cudaSuccess && driver == 0) {
    return "no NVIDIA driver is installed";
  }
  if (status == cudaErrorInsufficientDriver) {
    return fmt::format("the NVIDIA driver serves CUDA {}.{}, and this build needs {}; update it",
                       driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000);
  }
  return cudaGetErrorString(status);
}

}  // namespace

std::vector<Gpu> find_gpus() {
  int count = 0;
  if (const cudaError_t status = cudaGetDeviceCount(&count); status != cudaSuccess || count == 0) {
    throw DeviceError(why_no_gpu(status));
  }
  std::vector<Gpu> gpus;
  for (int index = 0; index < count; ++index) {
    cudaDeviceProp properties{};
    cuda::check(cudaGetDeviceProperties(&properties, index), "reading a GPU's properties");
    gpus.push_back({.index = index,
                    .name = fmt::format("{}, sm_{}{}", static_cast<const char*>(properties.name),
                                        properties.major, properties.minor)});
  }
  return gpus;
}

}  // namespace spat
