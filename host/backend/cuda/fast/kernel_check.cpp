#include "host/backend/cuda/fast/kernel_check.hpp"

#include <algorithm>

#include "host/backend/agreement.hpp"
#include "spat/error.hpp"

namespace spat::cuda {

void check_kernel(Worker& worker, const fast::Kernel& kernel, const Job& job) {
  // Few iterations and a lower SNR leave errors to compare, and keep rounding from growing.
  System system = job.system;
  system.decoder.iterations = std::min(system.decoder.iterations, 3);
  const auto& like = std::get<SimulatedFrames>(job.input);
  SimulatedFrames frames{.snr_db = like.snr_db,
                         .noise = {.seed = 38212},
                         .count = std::max(kernel.spec.frames_per_block() + 1, 8U),
                         .list_failures = true,
                         .tracking = like.tracking,
                         .bias = like.bias};
  std::vector<Job> jobs{{.system = system, .input = frames}};
  frames.snr_db -= 3;
  jobs.push_back({.system = system, .input = frames});
  // The CPU rounds otherwise, and a wrong edge changes a sum over frames no more than that does. It
  // shows in single frames, which the general kernels compute with the same operations.
  const std::size_t sums = jobs.size();
  if (frames.tracking == Tracking::kNone) {
    jobs.push_back(jobs.back());
    std::get<SimulatedFrames>(jobs.back().input).only = {1, frames.count - 1};
  }
  frames.count = 1;
  for (int single = 0; single < 8; ++single) {
    frames.first += kFrameAlignment;
    jobs.push_back({.system = system, .input = frames});
  }

  SystemPlans plans(system);
  const auto answers_of = [&](const fast::Kernel* chosen) {
    const Assignment alone{.worker = &worker, .route_of = [&](std::size_t /*job*/) {
                             return &plans.route(worker.device, chosen);
                           }};
    GpuWork uncounted;
    return run_batch(jobs, {&alone, 1}, nullptr, uncounted);
  };
  const std::vector<Answer> found = answers_of(&kernel);
  std::string fault = disagreement_with_cpu(std::span(jobs).first(sums), found);
  if (fault.empty() &&
      !std::ranges::equal(found, answers_of(nullptr), [](const Answer& one, const Answer& other) {
        return answers_agree(one, other, 0.005);
      })) {
    fault = "its answers differ from theirs";
  }
  if (!fault.empty()) {
    throw DeviceError("a fast kernel failed its check, as " + fault);
  }
}

}  // namespace spat::cuda
