#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/backend/cpu_memory.hpp"

/// How a batch is cut up for the threads. No count depends on it.
namespace spat::cpu {

/// Whole chunks of one job: the unit of work for a thread.
struct Task {
  std::size_t job = 0;
  /// Counted from the job's first frame.
  std::uint64_t first = 0;
  std::uint64_t frames = 0;
  NoiseIdentity noise;
  bool shares_noise = false;
  std::vector<std::uint64_t> failed_frames;
};

/// Adds the tasks of one job, whose answer is blank.
void split_job(std::span<const Job> jobs, std::size_t job, const Answer& answer, const Plan& plan,
               int threads, std::vector<Task>& tasks);

/// Puts tasks that meet the same noise side by side, since a thread takes its tasks in a row. Each
/// job's tasks keep their order.
void gather_rivals(std::vector<Task>& tasks);

}  // namespace spat::cpu
