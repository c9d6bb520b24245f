#include "host/backend/cuda/work_queue.hpp"

#include <algorithm>
#include <cmath>

#include "host/backend/bias.hpp"
#include "host/backend/cuda/mirror.hpp"
#include "host/backend/parameters.hpp"
#include "spat/error.hpp"

namespace spat::cuda {
namespace {

// Far below a display's watchdog, and long against the cost of a launch.
constexpr double kLaunchSeconds = 0.02;
// More than this only delays the first copy, and takes pinned memory.
constexpr std::size_t kMostFrameBytes = std::size_t{32} << 20U;

std::size_t bytes_per_frame(const Job& job, const Route& route) {
  const auto* const frames = std::get_if<SimulatedFrames>(&job.input);
  std::size_t own = 0;
  if (frames == nullptr) {
    own = (route.general->llrs() + route.general->cells() + job.system.code().k()) * sizeof(float);
  } else if (frames->list_failures) {
    own = sizeof(std::uint32_t);
  }
  // The extra bytes cover the segments, the bits of picked and deferred frames, and CUB's scratch.
  return own + sizeof(FrameOutcome) + 2 + tracked_iterations(job) * (sizeof(IterationOutcome) + 2);
}

}  // namespace

std::size_t input_table_bytes(const Job& job, const Route& route) {
  const auto* const frames = std::get_if<SimulatedFrames>(&job.input);
  if (frames == nullptr) {
    return route.general->gather_bytes();
  }
  if (!frames->bias) {
    return 0;
  }
  return padded_bytes<BiasTables>(1) +
         padded_bytes_of(frames->bias->sets, frames->bias->pushes, frames->bias->places);
}

WorkQueue::WorkQueue(std::span<const Job> jobs, std::size_t devices)
    : jobs_(jobs), taken_(jobs.size()) {
  for (const Job& job : jobs) {
    frames_.push_back(checked_frame_count(job));
    share_of_work_ += static_cast<double>(frames_.back()) * job.system.work_per_frame() /
                      static_cast<double>(devices);
  }
}

Load WorkQueue::take(const Device& device, const Router& route_of) {
  while (first_open_ < jobs_.size() && taken_[first_open_] == frames_[first_open_]) {
    ++first_open_;
  }
  // Half of the memory is for frames and tables, and half for workspaces.
  const std::size_t half = device.launch_bytes() / 2;
  // Tracks never leave the device.
  const bool tracked = first_open_ < jobs_.size() && tracked_iterations(jobs_[first_open_]) != 0;
  std::size_t bytes_left = std::min(half, (tracked ? 8 : 1) * kMostFrameBytes);
  double work_left = std::min(kLaunchSeconds * device.edge_updates_per_second(), share_of_work_);
  // A launch smaller than one wave of blocks ends no sooner than a whole wave.
  double wave_left = 1;

  Load load;
  for (std::size_t job = first_open_; job < jobs_.size() && (work_left > 0 || wave_left > 0);
       ++job) {
    const Route* const route = taken_[job] < frames_[job] ? route_of(job) : nullptr;
    if (route == nullptr || jobs_[job].input.index() != jobs_[first_open_].input.index() ||
        (!load.slices.empty() && !route->shares_launch_with(*load.slices.front().route))) {
      continue;
    }
    const std::size_t table_bytes = route->bytes() + input_table_bytes(jobs_[job], *route);
    const std::size_t frame_bytes = bytes_per_frame(jobs_[job], *route);
    const std::uint64_t per_block = route->frames_per_block;
    if (load.slices.empty()) {
      // A long matrix's tables alone may pass that aim.
      bytes_left =
          std::min(half, std::max(bytes_left, 2 * (table_bytes + per_block * frame_bytes)));
    }
    if (table_bytes + per_block * frame_bytes > bytes_left || route->workspace_bytes() > half) {
      if (load.slices.empty()) {
        throw DeviceError("the GPU has too little free memory; end other programs that use it");
      }
      break;
    }
    const std::uint32_t multiprocessors = device.properties().multiProcessorCount;
    const std::uint32_t wave = route->blocks_per_multiprocessor * multiprocessors;
    // A block that mostly waits for memory takes longer than its edges say.
    const double block_work =
        std::max(static_cast<double>(per_block) * jobs_[job].system.work_per_frame(),
                 route->seconds_per_block * device.edge_updates_per_second() / wave);
    const auto wanted =
        static_cast<std::uint64_t>(std::ceil(std::max(work_left / block_work, wave_left * wave)));
    const std::uint64_t blocks =
        std::min<std::uint64_t>(wanted, (bytes_left - table_bytes) / frame_bytes / per_block);
    const std::uint64_t frames = std::min(blocks * per_block, frames_[job] - taken_[job]);

    load.slices.push_back({.job = job,
                           .route = route,
                           .first = taken_[job],
                           .frames = static_cast<std::uint32_t>(frames)});
    if (route->workspace_bytes() != 0) {
      load.most_blocks = std::min(
          {load.most_blocks, route->general->shape().blocks_per_multiprocessor * multiprocessors,
           static_cast<std::uint32_t>(half / route->workspace_bytes())});
    }
    taken_[job] += frames;
    bytes_left -= table_bytes + frames * frame_bytes;
    const double used_blocks =
        std::ceil(static_cast<double>(frames) / static_cast<double>(per_block));
    work_left -= used_blocks * block_work;
    wave_left -= used_blocks / wave;
  }
  return load;
}

}  // namespace spat::cuda
