// The runtime loads machine code only from CUDA 12.8 on, so this asks the driver. It uses the
// context that cudaSetDevice() has made current.

#include <cuda.h>
#include <fmt/format.h>

#include "host/backend/cuda/fast/shared_library.hpp"
#include "host/backend/cuda/fast/spec.hpp"
#include "host/backend/cuda/fast/toolkit.hpp"

namespace spat::cuda::fast {
namespace {

void* driver() {
  static void* const kDriver = dlopen("libcuda.so.1", RTLD_NOW);
  if (kDriver == nullptr) {
    throw DeviceError("no NVIDIA driver is installed");
  }
  return kDriver;
}

void check_driver(CUresult status, const char* doing) {
  if (status != CUDA_SUCCESS) {
    const char* text = nullptr;
    SPAT_FUNCTION_IN(driver(), cuGetErrorString)(status, &text);
    throw DeviceError(fmt::format("CUDA failed while {}: {}", doing,
                                  text != nullptr ? text : "an unknown error"));
  }
}

class DriverModule final : public Module {
 public:
  DriverModule(const std::string& image, std::size_t most_shared_bytes) {
    CUmodule module = nullptr;
    check_driver(SPAT_FUNCTION_IN(driver(), cuModuleLoadData)(&module, image.data()),
                 "loading a fast kernel");
    module_.reset(module);
    check_driver(SPAT_FUNCTION_IN(driver(), cuModuleGetFunction)(&function_, module, kKernelName),
                 "loading a fast kernel");
    check_driver(SPAT_FUNCTION_IN(driver(), cuFuncSetAttribute)(
                     function_, CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES,
                     static_cast<int>(most_shared_bytes)),
                 "allowing a kernel its shared memory");
  }

  void launch(Grid grid, cudaStream_t stream, const Launch& arguments) const override {
    Launch copy = arguments;
    void* pointer = &copy;
    check_driver(launch_(function_, grid.blocks, 1, 1, grid.threads, 1, 1, grid.shared_bytes,
                         stream, &pointer, nullptr),
                 "starting the decoder");
  }

 private:
  decltype(&cuLaunchKernel) launch_ = SPAT_FUNCTION_IN(driver(), cuLaunchKernel);
  std::unique_ptr<CUmod_st, decltype(&cuModuleUnload)> module_{
      nullptr, SPAT_FUNCTION_IN(driver(), cuModuleUnload)};
  CUfunction function_ = nullptr;
};

}  // namespace

std::unique_ptr<Module> load_module(const std::string& image, std::size_t most_shared_bytes) {
  return std::make_unique<DriverModule>(image, most_shared_bytes);
}

}  // namespace spat::cuda::fast
