#pragma once

#include <cuda_runtime_api.h>

#include <map>

#include "host/backend/cuda/shape.hpp"

namespace spat::cuda {

/// One GPU, ready to run the kernels. Throws DeviceError if it cannot.
class Device {
 public:
  explicit Device(int index);

  /// Makes it this thread's current device.
  void select() const;

  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] const cudaDeviceProp& properties() const { return properties_; }
  /// What one launch may take of the memory that was free at the start.
  [[nodiscard]] std::size_t launch_bytes() const { return launch_bytes_; }
  /// A nominal figure that only sizes launches and batches.
  [[nodiscard]] double edge_updates_per_second() const {
    return 2e9 * properties_.multiProcessorCount;
  }

  /// Such as 89.
  [[nodiscard]] int architecture() const { return 10 * properties_.major + properties_.minor; }
  /// Whether it drives a display, whose driver ends a launch that takes seconds.
  [[nodiscard]] bool has_watchdog() const { return has_watchdog_ != 0; }

  /// As choose_shape(), and loads the general kernels that it needs.
  Shape shape_for(const Demand& demand, std::uint32_t most_threads = kMostThreads);

 private:
  /// Loads the kernel on first use, and returns its registers a thread.
  int prepare(KernelChoice kernel);

  int index_;
  cudaDeviceProp properties_{};
  int has_watchdog_ = 0;
  std::size_t launch_bytes_ = 0;
  std::map<KernelChoice, int> registers_;
};

}  // namespace spat::cuda
