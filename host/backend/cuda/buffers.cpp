#include "host/backend/cuda/buffers.hpp"

#include <algorithm>

#include "host/backend/cuda/check.hpp"

namespace spat::cuda {

unsigned char* Buffer::reserve(std::size_t bytes) {
  if (size_ < bytes) {
    // Room to spare, so that growing rounds do not allocate each time.
    const std::size_t size = std::max<std::size_t>(bytes + bytes / 2, 1U << 16U);
    size_ = 0;
    memory_.reset();
    void* memory = nullptr;
    check(kind_ == Kind::kDevice ? cudaMalloc(&memory, size) : cudaMallocHost(&memory, size),
          "allocating memory");
    memory_.reset(memory);
    size_ = size;
  }
  return static_cast<unsigned char*>(memory_.get());
}

}  // namespace spat::cuda
