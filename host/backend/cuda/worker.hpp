#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/backend/cuda/stream.hpp"
#include "spat/backend.hpp"

namespace spat::cuda {

/// One GPU at work.
struct Worker {
  Worker(int index, fast::Images& images, std::vector<std::string>& warnings)
      : device(index), kernels(device, images, warnings), streams{Stream(device), Stream(device)} {}

  Device device;
  fast::Kernels kernels;
  /// While one launch runs, the host prepares the next.
  std::array<Stream, 2> streams;
};

/// A worker's part in a batch.
struct Assignment {
  Worker* worker;
  WorkQueue::Router route_of;
};

/// Runs a batch, each of whose jobs has a route on at least one of the workers. It adds what it
/// launches to `work`.
std::vector<Answer> run_batch(std::span<const Job> jobs, std::span<const Assignment> assignments,
                              const StopFlag* stop, GpuWork& work);

}  // namespace spat::cuda
