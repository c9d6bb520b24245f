#include <thrust/device_vector.h>

#include <exception>
#include <string>

#include "host/backend/cuda/buffers.hpp"
#include "host/backend/cuda/check.hpp"
#include "kernels/cuda/thrust_platform.cuh"

namespace spat::cuda {

struct DeviceBuffer::Vector {
  // These bytes are NaNs, so a kernel that reads what nothing wrote gives a plainly wrong answer.
  explicit Vector(std::size_t size) : bytes(size, 0xFF) {}

  thrust::device_vector<unsigned char, DeviceAllocator<unsigned char>> bytes;
};

DeviceBuffer::DeviceBuffer() = default;
DeviceBuffer::~DeviceBuffer() { clear(); }

void DeviceBuffer::clear() noexcept {
  // After a kernel's fault every call fails, and Thrust would throw from its destructor. The driver
  // then frees the memory with the process.
  if (vector_ && cudaDeviceSynchronize() != cudaSuccess) {
    static_cast<void>(vector_.release());  // NOLINT(bugprone-unused-return-value)
  }
  vector_.reset();
}

unsigned char* DeviceBuffer::reserve(std::size_t bytes) {
  if (!vector_ || vector_->bytes.size() < bytes) {
    clear();
    try {
      vector_ = std::make_unique<Vector>(with_room(bytes));
    } catch (const std::exception& error) {
      static_cast<void>(cudaGetLastError());
      throw DeviceError(std::string("CUDA failed while allocating memory: ") + error.what());
    }
    // Thrust fills the vector on the default stream, which our streams do not wait for.
    check(cudaDeviceSynchronize(), "allocating memory");
  }
  return thrust::raw_pointer_cast(vector_->bytes.data());
}

unsigned char* PinnedBuffer::reserve(std::size_t bytes) {
  if (size_ < bytes) {
    size_ = 0;
    memory_.reset();
    void* memory = nullptr;
    check(cudaMallocHost(&memory, with_room(bytes)), "allocating memory");
    memory_.reset(memory);
    size_ = with_room(bytes);
  }
  return static_cast<unsigned char*>(memory_.get());
}

}  // namespace spat::cuda
