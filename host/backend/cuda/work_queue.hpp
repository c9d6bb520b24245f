#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "host/backend/cuda/device.hpp"

namespace spat::cuda {

/// Frames of one job, counted from the job's first.
struct Slice {
  std::size_t job = 0;
  const Plan* plan = nullptr;
  std::uint64_t first = 0;
  std::uint32_t frames = 0;
};

/// What one launch runs: slices with the same kernel and the same kind of input.
struct Load {
  std::vector<Slice> slices;
  /// The most blocks that the memory has a workspace for.
  std::uint32_t most_blocks = UINT32_MAX;
};

/// Cuts a batch into launches, each as the device that asks for it can take.
class WorkQueue {
 public:
  WorkQueue(std::span<const Job> jobs, std::size_t devices);

  /// Without slices once all is handed out. The load's plans live as long as the queue.
  Load take(Device& device);

 private:
  const Plan& plan_of(std::size_t job, Device& device);

  std::span<const Job> jobs_;
  std::vector<std::uint64_t> frames_;
  std::vector<std::uint64_t> taken_;
  std::size_t first_open_ = 0;
  double share_of_work_ = 0;
  std::map<std::pair<std::size_t, const Device*>, Plan> plans_;
};

}  // namespace spat::cuda
