#include "host/backend/cuda/worker.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "host/backend/parameters.hpp"

namespace spat::cuda {
namespace {

void add_work(const Load& load, std::span<const Job> jobs, GpuWork& work) {
  for (const Slice& slice : load.slices) {
    const double own = slice.frames * jobs[slice.job].system.work_per_frame();
    work.all += own;
    work.in_fast_kernels += slice.route->fast ? own : 0;
  }
}

// Whichever stream is free takes the next launch, so a faster GPU does more.
void drain(std::span<const Job> jobs, std::span<const Assignment> assignments,
           std::span<Answer> answers, const StopFlag* stop, GpuWork& work) {
  using Clock = std::chrono::steady_clock;
  WorkQueue queue(jobs, assignments.size());
  Clock::time_point last_event = Clock::now();
  for (bool busy = true; busy;) {
    throw_if_set(stop);
    busy = false;
    for (std::size_t turn = 0; turn < 2 * assignments.size(); ++turn) {
      const auto& [worker, route_of] = assignments[turn % assignments.size()];
      Stream& stream = worker->streams.at(turn / assignments.size());
      if (stream.is_busy() && stream.try_collect(jobs, answers)) {
        last_event = Clock::now();
      }
      if (!stream.is_busy()) {
        if (Load load = queue.take(worker->device, route_of); !load.slices.empty()) {
          add_work(load, jobs, work);
          stream.start(std::move(load), jobs);
        }
      }
      busy = busy || stream.is_busy();
    }
    // A race's early rounds take microseconds; only a long launch is worth sleeping for.
    if (busy && Clock::now() - last_event > std::chrono::milliseconds(1)) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  }
}

}  // namespace

std::vector<Answer> run_batch(std::span<const Job> jobs, std::span<const Assignment> assignments,
                              const StopFlag* stop, GpuWork& work) {
  std::vector<Answer> answers(jobs.size());
  std::ranges::transform(jobs, answers.begin(), blank_answer);
  try {
    drain(jobs, assignments, answers, stop, work);
  } catch (...) {
    for (const Assignment& assignment : assignments) {
      std::ranges::for_each(assignment.worker->streams, &Stream::abandon);
    }
    throw;
  }
  return answers;
}

}  // namespace spat::cuda
