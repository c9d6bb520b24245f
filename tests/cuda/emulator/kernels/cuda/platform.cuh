#pragma once

// Stands in for kernels/cuda/platform.cuh, by coming earlier on the include path.

#include <thrust/execution_policy.h>

#include <array>
#include <cstdint>
#include <cstring>

#include "tests/cuda/emulator/intrinsics.hpp"
#include "tests/cuda/emulator/machine.hpp"

namespace spat::cuda {

inline unsigned char* shared_memory() {
  return emulator::special_register<&emulator::Position::shared>();
}

/// As CUB does it: shuffles within each warp, then the warps' sums through shared memory.
template <int kThreads, class Value, class Add>
Value block_reduce(Value value, Add add) {
  for (unsigned distance = 16; distance > 0; distance /= 2) {
    auto words = std::bit_cast<std::array<std::uint32_t, sizeof(Value) / 4>>(value);
    for (std::uint32_t& word : words) {
      word = __shfl_down_sync(~0U, word, distance);
    }
    value = add(value, std::bit_cast<Value>(words));
  }
  static std::array<Value, kThreads / 32> sums;
  if (threadIdx.x % 32 == 0) {
    sums.at(threadIdx.x / 32) = value;
  }
  __syncthreads();
  for (std::size_t warp = 1; threadIdx.x == 0 && warp < sums.size(); ++warp) {
    value = add(value, sums[warp]);
  }
  return value;
}

/// Thrust's CPP system runs at once, so the stream catches up first.
inline auto on_stream(cudaStream_t stream) {
  emulator::catch_up(stream);
  return thrust::device;
}

template <class Argument>
cudaError_t launch(void (*kernel)(Argument), std::uint32_t blocks, std::uint32_t threads,
                   std::uint32_t shared_bytes, cudaStream_t stream, Argument argument) {
  return emulator::queue_kernel(
      reinterpret_cast<const void*>(kernel),
      {.blocks = blocks, .threads = threads, .shared_bytes = shared_bytes}, stream,
      [kernel, argument] { kernel(argument); });
}

}  // namespace spat::cuda
