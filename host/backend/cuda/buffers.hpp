#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <memory>

namespace spat::cuda {

class Buffer {
 public:
  /// On the current device; or page-locked on the host, which a device can copy while the host goes
  /// on.
  enum class Kind : unsigned char { kDevice, kPinned };

  explicit Buffer(Kind kind)
      : kind_(kind), memory_(nullptr, kind == Kind::kDevice ? cudaFree : cudaFreeHost) {}

  /// At least this many bytes. Growing loses the contents.
  unsigned char* reserve(std::size_t bytes);

 private:
  Kind kind_;
  std::unique_ptr<void, cudaError_t (*)(void*)> memory_;
  std::size_t size_ = 0;
};

}  // namespace spat::cuda
