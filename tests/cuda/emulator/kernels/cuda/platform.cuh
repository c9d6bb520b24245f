#pragma once

// Stands in for kernels/cuda/platform.cuh, by coming earlier on the include path.

#include <cstdint>

#include "kernels/cuda/intrinsics.cuh"
#include "tests/cuda/emulator/machine.hpp"

namespace spat::cuda {

template <class Argument>
cudaError_t launch(void (*kernel)(Argument), std::uint32_t blocks, std::uint32_t threads,
                   std::uint32_t shared_bytes, cudaStream_t stream, Argument argument) {
  return emulator::queue_kernel(
      reinterpret_cast<const void*>(kernel),
      {.blocks = blocks, .threads = threads, .shared_bytes = shared_bytes}, stream,
      [kernel, argument] { kernel(argument); });
}

}  // namespace spat::cuda
