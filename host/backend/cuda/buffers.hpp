#pragma once

#include <cuda_runtime_api.h>

#include <algorithm>
#include <cstddef>
#include <memory>

namespace spat::cuda {

/// A buffer takes room to spare, so that growing rounds do not allocate each time.
constexpr std::size_t with_room(std::size_t bytes) {
  return std::max<std::size_t>(bytes + bytes / 2, 1U << 16U);
}

/// Memory on the device that is current whenever it grows or ends.
class DeviceBuffer {
 public:
  DeviceBuffer();
  ~DeviceBuffer();
  DeviceBuffer(const DeviceBuffer&) = delete;
  DeviceBuffer& operator=(const DeviceBuffer&) = delete;

  /// Returns at least this many bytes. Growing loses the contents.
  unsigned char* reserve(std::size_t bytes);

 private:
  /// Only nvcc can compile Thrust's vector.
  struct Vector;

  void clear() noexcept;

  std::unique_ptr<Vector> vector_;
};

/// Page-locked memory on the host. A device can copy it, or write to it, while the host goes on.
class PinnedBuffer {
 public:
  /// Returns at least this many bytes. Growing loses the contents.
  unsigned char* reserve(std::size_t bytes);

 private:
  std::unique_ptr<void, cudaError_t (*)(void*)> memory_{nullptr, cudaFreeHost};
  std::size_t size_ = 0;
};

}  // namespace spat::cuda
