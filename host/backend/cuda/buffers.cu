#include <thrust/device_vector.h>

#include <algorithm>
#include <exception>
#include <string>

#include "host/backend/cuda/buffers.hpp"
#include "host/backend/cuda/check.hpp"

namespace spat::cuda {
namespace {

// Room to spare, so that growing rounds do not allocate each time.
std::size_t with_room(std::size_t bytes) {
  return std::max<std::size_t>(bytes + bytes / 2, 1U << 16U);
}

}  // namespace

struct DeviceBuffer::Vector {
  explicit Vector(std::size_t size) : bytes(size) {}
  thrust::device_vector<unsigned char> bytes;
};

DeviceBuffer::DeviceBuffer() = default;

DeviceBuffer::~DeviceBuffer() {
  // After a fault, every call fails, and Thrust would throw from its destructor. The memory goes
  // with the process.
  if (vector_ && cudaDeviceSynchronize() != cudaSuccess) {
    static_cast<void>(vector_.release());  // NOLINT(bugprone-unused-return-value)
  }
}

unsigned char* DeviceBuffer::reserve(std::size_t bytes) {
  if (!vector_ || vector_->bytes.size() < bytes) {
    check(cudaDeviceSynchronize(), "waiting to grow a buffer");
    try {
      vector_.reset();
      vector_ = std::make_unique<Vector>(with_room(bytes));
    } catch (const std::exception& error) {
      throw DeviceError(std::string("CUDA failed while allocating memory: ") + error.what());
    }
    // Thrust clears the vector on the default stream, which ours do not wait for.
    check(cudaDeviceSynchronize(), "clearing a buffer");
  }
  return thrust::raw_pointer_cast(vector_->bytes.data());
}

void PinnedBuffer::Free::operator()(unsigned char* memory) const {
  static_cast<void>(cudaFreeHost(memory));  // Nothing can be done about a failure here.
}

unsigned char* PinnedBuffer::reserve(std::size_t bytes) {
  if (size_ < bytes) {
    size_ = 0;
    memory_.reset();
    void* memory = nullptr;
    check(cudaMallocHost(&memory, with_room(bytes)), "allocating pinned memory");
    memory_.reset(static_cast<unsigned char*>(memory));
    size_ = with_room(bytes);
  }
  return memory_.get();
}

}  // namespace spat::cuda
