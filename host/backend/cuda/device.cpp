#include "host/backend/cuda/device.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "host/backend/cuda/check.hpp"
#include "spat/cuda.hpp"

namespace spat {
namespace cuda {
namespace {

// Earlier GPUs lack the f16 instructions, or run them slowly.
constexpr int kOldestArchitecture = 70;

std::string why_no_code(int architecture, cudaError_t status) {
  if (architecture < kOldestArchitecture) {
    return fmt::format("it is an sm_{}, and spat needs sm_{} or later", architecture,
                       kOldestArchitecture);
  }
  if (architecture < 75 && CUDART_VERSION >= 13000) {
    return fmt::format(
        "CUDA 13 cannot compile for its sm_{}; install CUDA 12, and build in a new folder with "
        "-DCMAKE_CUDA_COMPILER=/usr/local/cuda-12/bin/nvcc -DSPAT_CUDA_ARCHITECTURES={}",
        architecture, architecture);
  }
  if (status == cudaErrorUnsupportedPtxVersion) {
    return fmt::format(
        "the driver is too old to compile this build's code for sm_{0}; update it, or build with "
        "-DSPAT_CUDA_ARCHITECTURES={0}",
        architecture);
  }
  return fmt::format("this build has no code for sm_{0}; build with -DSPAT_CUDA_ARCHITECTURES={0}",
                     architecture);
}

}  // namespace

Device::Device(int index) : index_(index) {
  check(cudaGetDeviceProperties(&properties_, index), "reading a GPU's properties");
  check(cudaDeviceGetAttribute(&has_watchdog_, cudaDevAttrKernelExecTimeout, index),
        "reading a GPU's properties");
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
    throw DeviceError(why_no_code(architecture(), status));
  }
  check(status, "loading a kernel");
  check(cudaFuncSetAttribute(
            address, cudaFuncAttributeMaxDynamicSharedMemorySize,
            static_cast<int>(properties_.sharedMemPerBlockOptin - attributes.sharedSizeBytes)),
        "allowing a kernel its shared memory");
  return registers_[kernel] = attributes.numRegs;
}

Shape Device::shape_for(const Demand& demand, std::uint32_t most_threads) {
  const Shape shape = choose_shape(
      demand, properties_, [&](KernelChoice kernel) { return prepare(kernel); }, most_threads);
  prepare(shape.kernel.in_log_domain());
  return shape;
}

}  // namespace cuda

namespace {

/// Machine code runs on later GPUs of the same major version.
bool has_machine_code(const cudaDeviceProp& device) {
  return std::ranges::any_of(std::array{SPAT_MACHINE_CODE}, [&](int architecture) {
    return architecture / 10 == device.major && architecture % 10 <= device.minor;
  });
}

std::string why_no_gpu(cudaError_t status) {
  if (status == cudaSuccess || status == cudaErrorNoDevice) {
    return "the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES";
  }
  int driver = 0;
  if (cudaDriverGetVersion(&driver) == cudaSuccess && driver == 0) {
    return "no NVIDIA driver is installed";
  }
  if (status == cudaErrorInsufficientDriver) {
    return fmt::format(
        "the NVIDIA driver serves CUDA {}.{}, and this build needs {}; update it, or build with "
        "that CUDA",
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
    if (cudaGetDeviceProperties(&properties, index) != cudaSuccess) {
      // Opening it will say why. The others may be sound.
      static_cast<void>(cudaGetLastError());
      gpus.push_back({.index = index, .name = "unreadable"});
      continue;
    }
    gpus.push_back(
        {.index = index,
         .name = fmt::format("{}, sm_{}{}", static_cast<const char*>(properties.name),
                             properties.major, properties.minor),
         .uuid = fmt::format(
             "{:02x}", fmt::join(std::bit_cast<std::array<std::uint8_t, 16>>(properties.uuid), "")),
         .has_machine_code = has_machine_code(properties)});
  }
  return gpus;
}

}  // namespace spat
