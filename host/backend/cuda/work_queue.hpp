#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/backend/cuda/routes.hpp"

namespace spat::cuda {

/// Frames of one job, counted from the job's first.
struct Slice {
  std::size_t job = 0;
  const Route* route = nullptr;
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
  /// A job's route on a device, or null if that must not run it.
  using Router = std::function<const Route*(std::size_t job)>;

  WorkQueue(std::span<const Job> jobs, std::size_t devices);

  /// Without slices once all that the device may run is handed out.
  Load take(const Device& device, const Router& route_of);

 private:
  std::span<const Job> jobs_;
  std::vector<std::uint64_t> frames_;
  std::vector<std::uint64_t> taken_;
  std::size_t first_open_ = 0;
  double share_of_work_ = 0;
};

/// What each launch of the job uploads for its bias, or to gather its LLRs.
std::size_t input_table_bytes(const Job& job, const Route& route);

}  // namespace spat::cuda
