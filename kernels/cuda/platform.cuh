#pragma once

// What the kernels that are built ahead take from the toolkit. The tests' emulator replaces it.

#include <cuda_runtime.h>

#include <cstdint>

#include "kernels/cuda/intrinsics.cuh"

namespace spat::cuda {

template <class Argument>
cudaError_t launch(void (*kernel)(Argument), std::uint32_t blocks, std::uint32_t threads,
                   std::uint32_t shared_bytes, cudaStream_t stream, Argument argument) {
  void* pointer = &argument;
  return cudaLaunchKernel(reinterpret_cast<const void*>(kernel), blocks, threads, &pointer,
                          shared_bytes, stream);
}

}  // namespace spat::cuda
