#include <fmt/format.h>
#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <fstream>
#include <optional>

#include "host/backend/bias.hpp"
#include "host/backend/cpu/plan_cache.hpp"
#include "host/backend/cpu/received.hpp"
#include "host/backend/cpu/results.hpp"
#include "host/backend/cpu/target.hpp"
#include "host/backend/cpu/tasks.hpp"
#include "host/text/words.hpp"
#include "spat/backend.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) {
      return std::string(trim(line.substr(line.find(':') + 1)));
    }
  }
  return "CPU";
}

struct Worker {
  cpu::Memory memory;
  std::vector<FrameOutcome> outcomes;
  std::vector<IterationOutcome> tracks;
};

class CpuBackend final : public Backend {
 public:
  CpuBackend(const cpu::Target& target, int threads, std::size_t cache_bytes)
      : target_(target), threads_(threads), cache_bytes_(cache_bytes), arena_(threads) {
    // Without this, oneTBB never starts more threads than there are cores.
    if (threads > tbb::info::default_concurrency()) {
      allowance_.emplace(tbb::global_control::max_allowed_parallelism, threads);
    }
  }

  [[nodiscard]] std::string name() const override { return "cpu"; }

  [[nodiscard]] std::string description() const override {
    return fmt::format("{}, {}, {} thread{}", processor_name(), target_.name, threads_,
                       threads_ == 1 ? "" : "s");
  }

  [[nodiscard]] Capacity capacity() const override {
    return {.chunks = static_cast<std::uint64_t>(threads_),
            .edge_updates_per_second = 4e8 * target_.lanes * threads_};
  }

  std::vector<Answer> run(std::span<const Job> jobs, const StopFlag* stop) override {
    std::vector<Answer> answers;
    for (const Job& job : jobs) {
      require_precision(*this, job.system.decoder.precision);
      answers.push_back(blank_answer(job));
    }
    const std::vector<std::shared_ptr<const cpu::Plan>> plans = plans_for(jobs, stop);
    std::vector<std::optional<cpu::Results>> results(jobs.size());
    std::vector<cpu::Task> tasks;
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      cpu::split_job(jobs, job, answers[job], *plans[job], threads_, tasks);
      if (std::holds_alternative<SimulatedFrames>(jobs[job].input)) {
        results[job].emplace(jobs[job], answers[job]);
      }
    }
    cpu::gather_rivals(tasks);
    const auto run_tasks = [&](bool log_domain) {
      in_parallel(tasks.size(), stop, [&](std::size_t index) {
        const cpu::Task& task = tasks[index];
        const Job& job = jobs[task.job];
        const cpu::Plan& plan = *plans[task.job];
        if (std::optional<cpu::Results>& gathered = results[task.job]) {
          const cpu::Simulated simulated = simulate(plan, log_domain, job, task, stop);
          throw_if_set(stop);
          gathered->add(task, simulated);
        } else {
          cpu::decode_received(target_, plan, workers_.local().memory.workspace_for(plan), job,
                               task, answers[task.job], stop);
        }
      });
    };
    run_tasks(/*log_domain=*/false);

    // Deferred frames are rare, so it takes those of a whole job to fill a vector.
    tasks.clear();
    std::vector<std::vector<std::uint64_t>> deferred(jobs.size());
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      if (std::optional<cpu::Results>& gathered = results[job]) {
        deferred[job] = gathered->take_deferred();
        cpu::split_picked(job, deferred[job], jobs[job].system, *plans[job], threads_, tasks);
      }
    }
    run_tasks(/*log_domain=*/true);
    for (Answer& answer : answers) {
      std::ranges::sort(answer.failed_frames);
    }
    return answers;
  }

 private:
  std::vector<std::shared_ptr<const cpu::Plan>> plans_for(std::span<const Job> jobs,
                                                          const StopFlag* stop) {
    std::vector<std::shared_ptr<const cpu::Plan>> plans;
    std::vector<std::size_t> missing;
    for (const Job& job : jobs) {
      if (!plans.emplace_back(plans_.find(job.system))) {
        missing.push_back(plans.size() - 1);
      }
    }
    in_parallel(missing.size(), stop, [&](std::size_t index) {
      const System& system = jobs[missing[index]].system;
      plans[missing[index]] = std::make_shared<cpu::Plan>(
          system, target_.lanes, cpu::choose_fold(system, target_.lanes, cache_bytes_));
    });
    for (const std::size_t job : missing) {
      plans_.add(jobs[job].system, plans[job]);
    }
    return plans;
  }

  template <class Body>
  void in_parallel(std::size_t count, const StopFlag* stop, const Body& body) {
    const auto checked = [&](std::size_t index) {
      throw_if_set(stop);
      body(index);
    };
    arena_.execute(
        [&] { tbb::parallel_for(std::size_t{0}, count, checked, tbb::simple_partitioner()); });
    throw_if_set(stop);
  }

  /// What it returns lasts until this thread's next task.
  cpu::Simulated simulate(const cpu::Plan& plan, bool log_domain, const Job& job,
                          const cpu::Task& task, const StopFlag* stop) {
    const auto& frames = std::get<SimulatedFrames>(job.input);
    const int tracked = tracked_iterations(job);
    Worker& worker = workers_.local();
    worker.outcomes.resize(task.frames);
    worker.tracks.resize(task.frames * tracked);
    Transmission transmission = transmission_of(frames);
    transmission.first_frame += task.first;
    cpu::Workspace memory = worker.memory.workspace_for(plan);
    const BiasTables bias = frames.bias ? frames.bias->tables() : BiasTables();
    if (frames.bias) {
      transmission.bias = &bias;
      memory.pushes = worker.memory.pushes_for(plan);
    }
    if (task.shares_noise) {
      memory.noise = worker.memory.shared_noise(plan, task.noise, task.frames);
    }
    const cpu::Simulated simulated{
        .outcomes = worker.outcomes,
        .tracks = {.outcomes = tracked != 0 ? worker.tracks.data() : nullptr,
                   .with_bce = frames.tracking == Tracking::kErrorsAndBce},
        .picked = task.picked};
    const DecoderParameters parameters =
        log_domain ? in_log_domain(plan.parameters()) : plan.parameters();
    target_.chain(parameters)
        .simulate(plan.tables(), parameters, transmission, memory, simulated, stop);
    return simulated;
  }

  cpu::Target target_;
  int threads_;
  std::size_t cache_bytes_;
  cpu::PlanCache plans_;
  std::optional<tbb::global_control> allowance_;
  tbb::task_arena arena_;
  tbb::enumerable_thread_specific<Worker> workers_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const CpuSettings& settings) {
  if (settings.threads < 0 || settings.threads > limits::kThreads) {
    throw InputError(fmt::format("{} threads are out of range; use 1 to {}, or 0 for every core",
                                 settings.threads, limits::kThreads));
  }
  return std::make_unique<CpuBackend>(
      cpu::choose_target(settings.simd),
      settings.threads != 0 ? settings.threads : tbb::info::default_concurrency(),
      settings.cache_bytes);
}

}  // namespace spat
