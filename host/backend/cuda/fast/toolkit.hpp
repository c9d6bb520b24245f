#pragma once

#include <cuda_runtime_api.h>

#include <memory>
#include <string>

#include "kernels/cuda/fast/tables.hpp"
#include "kernels/cuda/kernels.hpp"
#include "spat/stop.hpp"

/// What the fast kernels need of NVIDIA's compiler and driver. Both are opened on first use, so the
/// program starts without them. The tests' emulator replaces nvrtc.cpp and driver.cpp.
namespace spat::cuda::fast {

/// Differs for all that gives other machine code from the same source.
std::string compiler_identity();

/// Machine code for an architecture such as 89. Throws DeviceError, or Interrupted if `stop`
/// cut the compiler short.
std::string compile(const std::string& source, int architecture, const StopFlag& stop);

/// A kernel on a device. That must be the current one in every call.
class Module {
 public:
  virtual ~Module() = default;
  virtual void launch(Grid grid, cudaStream_t stream, const Launch& arguments) const = 0;
};

/// Throws DeviceError.
std::unique_ptr<Module> load_module(const std::string& image, std::size_t most_shared_bytes);

}  // namespace spat::cuda::fast
