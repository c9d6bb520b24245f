#pragma once

// This file ties Thrust to CUDA. The tests' emulator replaces it, and runs Thrust's C++ system.

#include <thrust/device_allocator.h>
#include <thrust/execution_policy.h>

namespace spat::cuda {

template <class Item>
using DeviceAllocator = thrust::device_allocator<Item>;

/// An algorithm with this policy is queued on the stream, and returns at once.
inline auto on_stream(cudaStream_t stream) { return thrust::cuda::par_nosync.on(stream); }

}  // namespace spat::cuda
