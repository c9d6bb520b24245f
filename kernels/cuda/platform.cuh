#pragma once

// What only nvcc can compile. The tests' emulator replaces this one file, and runs all the others
// unchanged.

#include <cuda_runtime.h>
#include <thrust/execution_policy.h>

#include <cstdint>
#include <cub/block/block_reduce.cuh>

namespace spat::cuda {

__device__ __forceinline__ unsigned char* shared_memory() {
  extern __shared__ __align__(16) unsigned char bytes[];  // NOLINT(*-c-arrays): CUDA's syntax
  return bytes;
}

/// Valid in thread 0. Every thread of the block calls it, once in a kernel.
template <int kThreads, class Value, class Add>
__device__ __forceinline__ Value block_reduce(Value value, Add add) {
  using Reduce = cub::BlockReduce<Value, kThreads>;
  __shared__ typename Reduce::TempStorage storage;
  return Reduce(storage).Reduce(value, add);
}

/// Queues a Thrust algorithm without waiting for it.
inline auto on_stream(cudaStream_t stream) { return thrust::cuda::par_nosync.on(stream); }

template <class Argument>
cudaError_t launch(void (*kernel)(Argument), std::uint32_t blocks, std::uint32_t threads,
                   std::uint32_t shared_bytes, cudaStream_t stream, Argument argument) {
  void* pointer = &argument;
  return cudaLaunchKernel(reinterpret_cast<const void*>(kernel), blocks, threads, &pointer,
                          shared_bytes, stream);
}

}  // namespace spat::cuda
