#pragma once

// Stands in for kernels/cuda/thrust_platform.cuh, by coming earlier on the include path.

#include <cuda_runtime_api.h>
#include <thrust/device_allocator.h>
#include <thrust/execution_policy.h>
#include <thrust/system/detail/bad_alloc.h>

namespace spat::cuda {

/// Takes its memory from the emulated runtime, which can stage a fault.
template <class Item>
struct DeviceAllocator : thrust::device_allocator<Item> {
  template <class Other>
  struct rebind {  // NOLINT(readability-identifier-naming): allocators have this name
    using other = DeviceAllocator<Other>;
  };

  thrust::device_ptr<Item> allocate(std::size_t count) {
    void* memory = nullptr;
    if (const cudaError_t status = cudaMalloc(&memory, count * sizeof(Item));
        status != cudaSuccess) {
      throw thrust::system::detail::bad_alloc(cudaGetErrorString(status));
    }
    return thrust::device_ptr<Item>(static_cast<Item*>(memory));
  }
  void deallocate(thrust::device_ptr<Item> memory, std::size_t /*count*/) {
    cudaFree(memory.get());
  }
};

/// Thrust's C++ system runs an algorithm at once, so the stream catches up first.
inline auto on_stream(cudaStream_t stream) {
  cudaStreamSynchronize(stream);
  return thrust::device;
}

}  // namespace spat::cuda
