#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "host/backend/cuda/fast/kernel_check.hpp"
#include "host/backend/cuda/worker.hpp"
#include "host/backend/parameters.hpp"
#include "spat/cuda.hpp"
#include "spat/error.hpp"

namespace spat {
namespace cuda {
namespace {

// Windows ends a launch after two seconds, and X11 after a few more.
constexpr double kMostSecondsUnderWatchdog = 1;
// More are a race among layer orders or graphs, whose candidates share a general kernel's launch.
constexpr std::size_t kMostFamilies = 4;

using BatchPlans = std::vector<std::shared_ptr<SystemPlans>>;

struct Group {
  fast::Request request;
  std::vector<std::size_t> jobs;
};

/// The jobs that a fast kernel could run, by family.
std::vector<Group> groups_of(std::span<const Job> jobs, const BatchPlans& plans) {
  std::vector<Group> groups;
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    const auto* const frames = std::get_if<SimulatedFrames>(&jobs[job].input);
    std::optional<fast::Family> family = plans[job]->family;
    if (frames == nullptr || !family) {
      continue;
    }
    family->tracked = frames->tracking != Tracking::kNone;
    family->biased = frames->bias != nullptr;
    auto group = std::ranges::find_if(
        groups, [&](const Group& one) { return one.request.family == *family; });
    if (group == groups.end()) {
      if (groups.size() == kMostFamilies) {
        return {};
      }
      group = groups.insert(group, {.request = {.family = std::move(*family)}});
    }
    group->request.rows.push_back(plans[job]->rows);
    group->request.work += static_cast<double>(frames->count) * jobs[job].system.work_per_frame();
    group->jobs.push_back(job);
  }
  return groups;
}

class CudaBackend final : public Backend {
 public:
  CudaBackend(std::span<const Gpu> gpus, GpuKernels kernels)
      : gpus_(gpus.begin(), gpus.end()), kernels_(kernels) {
    for (const Gpu& gpu : gpus) {
      workers_.emplace_back(gpu.index, images_, warnings_);
    }
  }

  [[nodiscard]] std::string name() const override { return "cuda"; }

  [[nodiscard]] std::string description() const override {
    std::vector<std::string> names(gpus_.size());
    std::ranges::transform(gpus_, names.begin(), &Gpu::name);
    return fmt::to_string(fmt::join(names, " + "));
  }

  [[nodiscard]] Capacity capacity() const override {
    Capacity sum{.chunks = 0};
    for (const Worker& worker : workers_) {
      // A chunk of a short code has enough frames to fill about eight multiprocessors.
      sum.chunks += worker.device.properties().multiProcessorCount / 8 + 1;
      sum.edge_updates_per_second += worker.device.edge_updates_per_second();
    }
    return sum;
  }

  [[nodiscard]] bool offers(Precision /*precision*/) const override { return true; }

  std::vector<std::string> take_warnings() override { return std::exchange(warnings_, {}); }
  [[nodiscard]] GpuWork gpu_work() const override { return work_; }

  std::vector<Answer> run(std::span<const Job> jobs, const StopFlag* stop) override {
    cache_.trim();
    BatchPlans plans;
    for (const Job& job : jobs) {
      checked_frame_count(job);
      plans.push_back(cache_.find_or_add(job.system));
    }
    const auto suits_a_gpu = [&](const auto& one) {
      return std::ranges::any_of(workers_,
                                 [&](const Worker& worker) { return may_run(worker, *one); });
    };
    if (std::ranges::all_of(plans, suits_a_gpu)) {
      return run_on_gpus(jobs, plans, stop);
    }
    std::vector<Answer> answers;
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      const auto one = jobs.subspan(job, 1);
      answers.push_back(std::move(
          (suits_a_gpu(plans[job]) ? run_on_gpus(one, {plans[job]}, stop) : run_on_cpu(one, stop))
              .front()));
    }
    return answers;
  }

 private:
  static bool may_run(const Worker& worker, const SystemPlans& plans) {
    return !worker.device.has_watchdog() || plans.seconds_per_block <= kMostSecondsUnderWatchdog;
  }

  std::vector<Answer> run_on_gpus(std::span<const Job> jobs, const BatchPlans& plans,
                                  const StopFlag* stop) {
    const std::vector<Group> groups =
        kernels_ == GpuKernels::kGeneral ? std::vector<Group>() : groups_of(jobs, plans);
    std::vector<Assignment> assignments;
    for (Worker& worker : workers_) {
      std::vector<const fast::Kernel*> kernels(jobs.size());
      for (const Group& group : groups) {
        const fast::Kernel* const kernel =
            kernel_for(worker, group.request, jobs[group.jobs.front()], stop);
        for (const std::size_t job : group.jobs) {
          kernels[job] = kernel;
        }
      }
      assignments.push_back({.worker = &worker, .route_of = [&, kernels](std::size_t job) {
                               return may_run(worker, *plans[job])
                                          ? &plans[job]->route(worker.device, kernels[job])
                                          : nullptr;
                             }});
    }
    return run_batch(jobs, assignments, stop, work_);
  }

  const fast::Kernel* kernel_for(Worker& worker, const fast::Request& request, const Job& sample,
                                 const StopFlag* stop) {
    const auto check = [&](const fast::Kernel& kernel) { check_kernel(worker, kernel, sample); };
    if (kernels_ == GpuKernels::kFast) {
      worker.kernels.wait_for(request, check, stop);
    }
    return worker.kernels.choose(request, check);
  }

  std::vector<Answer> run_on_cpu(std::span<const Job> jobs, const StopFlag* stop) {
    constexpr const char* kCause =
        "one frame of this code may take longer than a GPU that drives a display allows";
    if (jobs.front().system.decoder.precision == Precision::kF16) {
      throw DeviceError(fmt::format("{}; use a GPU without one, fewer iterations, or f32", kCause));
    }
    if (!cpu_) {
      cpu_ = make_cpu_backend();
      warnings_.push_back(fmt::format("using the CPU: {}", kCause));
    }
    return cpu_->run(jobs, stop);
  }

  std::vector<Gpu> gpus_;
  GpuKernels kernels_;
  std::vector<std::string> warnings_;
  GpuWork work_;
  fast::Images images_;
  std::deque<Worker> workers_;
  PlanCache cache_;
  std::unique_ptr<Backend> cpu_;
};

}  // namespace
}  // namespace cuda

std::unique_ptr<Backend> make_cuda_backend(std::span<const Gpu> gpus, GpuKernels kernels) {
  if (gpus.empty()) {
    throw InputError("the CUDA back end needs a GPU; name one");
  }
  return std::make_unique<cuda::CudaBackend>(gpus, kernels);
}

}  // namespace spat
