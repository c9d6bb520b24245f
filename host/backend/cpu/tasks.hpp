#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/backend/cpu/memory.hpp"

/// How a batch is cut up for the threads. No count depends on it.
namespace spat::cpu {

/// The unit of work for a thread: whole chunks of one job, or picked frames of it.
struct Task {
  std::size_t job = 0;
  /// Counted from the job's first frame.
  std::uint64_t first = 0;
  std::uint64_t frames = 0;
  /// The frames' numbers, if they are picked. `first` then has no meaning.
  std::span<const std::uint64_t> picked;
  NoiseIdentity noise;
  bool shares_noise = false;
};

/// Adds the tasks of one job, whose answer is blank.
void split_job(std::span<const Job> jobs, std::size_t job, const Answer& answer, const Plan& plan,
               int threads, std::vector<Task>& tasks);

/// Adds the tasks of some frames of one job.
void split_picked(std::size_t job, std::span<const std::uint64_t> frames, const System& system,
                  const Plan& plan, int threads, std::vector<Task>& tasks);

/// Puts tasks that meet the same noise side by side, since a thread takes its tasks in a row.
void gather_rivals(std::vector<Task>& tasks);

}  // namespace spat::cpu
