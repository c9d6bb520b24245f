#pragma once

#include <cstddef>
#include <memory>

namespace spat::cuda {

/// Memory on the current device.
class DeviceBuffer {
 public:
  DeviceBuffer();
  ~DeviceBuffer();
  DeviceBuffer(const DeviceBuffer&) = delete;
  DeviceBuffer& operator=(const DeviceBuffer&) = delete;

  /// At least this many bytes. Growing loses the contents, and waits for the device.
  unsigned char* reserve(std::size_t bytes);

 private:
  struct Vector;
  std::unique_ptr<Vector> vector_;
};

/// Page-locked host memory, which a device can copy while the host goes on.
class PinnedBuffer {
 public:
  /// At least this many bytes. Growing loses the contents.
  unsigned char* reserve(std::size_t bytes);

 private:
  struct Free {
    void operator()(unsigned char* memory) const;
  };
  std::unique_ptr<unsigned char, Free> memory_;
  std::size_t size_ = 0;
};

}  // namespace spat::cuda
