#include "host/backend/cpu/tasks.hpp"

#include <algorithm>

namespace spat::cpu {
namespace {

// Under early stop, sublanes are idle while a task's last frames end. So a task is long enough to
// fill each sublane many times, as far as that leaves work for every thread.
std::uint64_t chunks_per_task(const Job& job, std::size_t sublanes,
                              std::uint64_t chunks_per_thread) {
  if (!job.system.decoder.early_stop || tracked_iterations(job) != 0) {
    return 1;
  }
  constexpr std::uint64_t kRefills = 64;
  constexpr double kEdgeUpdatesOfASublane = 0x1p25;
  const auto refills = std::min(
      kRefills, static_cast<std::uint64_t>(kEdgeUpdatesOfASublane / job.system.work_per_frame()));
  return std::max<std::uint64_t>(
      std::min(refills * sublanes / job.system.chunk_frames(), chunks_per_thread / 4), 1);
}

}  // namespace

void split_job(std::span<const Job> jobs, std::size_t job, const Answer& answer, const Plan& plan,
               int threads, std::vector<Task>& tasks) {
  const System& system = jobs[job].system;
  const Tables tables = plan.tables();
  const auto* const simulated = std::get_if<SimulatedFrames>(&jobs[job].input);
  if (simulated != nullptr && simulated->only) {
    split_picked(job, *simulated->only, system, plan, threads, tasks);
    return;
  }
  const std::uint64_t frames = simulated != nullptr ? simulated->count : answer.iterations.size();
  const std::uint64_t size =
      system.chunk_frames() *
      chunks_per_task(jobs[job], plan.sublanes(),
                      frames / system.chunk_frames() * jobs.size() / threads);
  for (std::uint64_t first = 0; first < frames; first += size) {
    tasks.push_back({.job = job, .first = first, .frames = std::min(size, frames - first)});
    if (simulated != nullptr) {
      tasks.back().noise = {.noise = simulated->noise,
                            .first_frame = simulated->first + first,
                            .lifting = system.code().mother().lifting,
                            .fold = tables.fold,
                            .keys = tables.noise_keys};
    }
  }
}

void split_picked(std::size_t job, std::span<const std::uint64_t> frames, const System& system,
                  const Plan& plan, int threads, std::vector<Task>& tasks) {
  const std::size_t vectors = frames.size() / plan.sublanes() / threads + 1;
  const std::size_t size = std::min<std::size_t>(vectors * plan.sublanes(), system.chunk_frames());
  for (std::size_t first = 0; first < frames.size(); first += size) {
    const auto picked = frames.subspan(first, std::min(size, frames.size() - first));
    tasks.push_back({.job = job, .frames = picked.size(), .picked = picked});
  }
}

void gather_rivals(std::vector<Task>& tasks) {
  std::ranges::stable_sort(tasks, {}, [](const Task& task) { return task.noise.first_frame; });
  for (std::size_t index = 1; index < tasks.size(); ++index) {
    if (tasks[index].picked.empty() && tasks[index].noise == tasks[index - 1].noise) {
      tasks[index].shares_noise = tasks[index - 1].shares_noise = true;
    }
  }
}

}  // namespace spat::cpu
