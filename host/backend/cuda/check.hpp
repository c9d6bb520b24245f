#pragma once

#include <cuda_runtime_api.h>

#include <string>

#include "spat/error.hpp"

namespace spat::cuda {

/// Throws DeviceError unless the call succeeded.
inline void check(cudaError_t status, const char* doing) {
  if (status != cudaSuccess) {
    // A later check must not find this error again.
    static_cast<void>(cudaGetLastError());
    throw DeviceError(std::string("CUDA failed while ") + doing + ": " +
                      cudaGetErrorString(status));
  }
}

}  // namespace spat::cuda
