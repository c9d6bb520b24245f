#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "spat/job.hpp"
#include "spat/stop.hpp"

namespace spat {

/// A rough guide to the size of batches. No result depends on it.
struct Capacity {
  /// The chunks that run side by side.
  std::uint64_t chunks = 1;
  double edge_updates_per_second = 0;
};

/// The edge updates that a back end has given to GPUs, as if no frame stopped early.
struct GpuWork {
  [[nodiscard]] double fast_share() const { return in_fast_kernels / all; }
  GpuWork operator-(const GpuWork& before) const {
    return {.all = all - before.all, .in_fast_kernels = in_fast_kernels - before.in_fast_kernels};
  }

  double all = 0;
  double in_fast_kernels = 0;
};

/// Runs batches of jobs. Everything above this seam is free of SIMD, threads and devices.
class Backend {
 public:
  virtual ~Backend() = default;

  /// The kind of back end, as --backend names it.
  [[nodiscard]] virtual std::string name() const = 0;
  /// The hardware in use, for people.
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual Capacity capacity() const = 0;
  [[nodiscard]] virtual bool offers(Precision precision) const {
    return precision != Precision::kF16;
  }

  /// One answer for each job, the same as the job would get alone. Throws Interrupted soon after
  /// `stop` is set. One thread at a time may call it.
  virtual std::vector<Answer> run(std::span<const Job> jobs, const StopFlag* stop) = 0;

  /// What the user should hear of the runs since the last call. A Simulator tells its monitor.
  virtual std::vector<std::string> take_warnings() { return {}; }
  [[nodiscard]] virtual GpuWork gpu_work() const { return {}; }

  Answer run_one(const Job& job) { return std::move(run({&job, 1}, nullptr).front()); }
};

/// Throws InputError unless the back end offers this precision.
void require_precision(const Backend& backend, Precision precision);

struct SimdTarget {
  std::string name;
  /// Frames decoded side by side.
  int lanes = 0;
  /// Empty if this processor can run it.
  std::string obstacle;
};

/// The instruction sets in this build, fastest first.
std::vector<SimdTarget> simd_targets();

struct CpuSettings {
  /// 0 takes every core that the process may use.
  int threads = 0;
  /// A name from simd_targets(), or "auto" for the fastest that runs.
  std::string simd = "auto";
  /// About the size of a core's own cache. Codes that overflow it are decoded fewer frames at a
  /// time.
  std::size_t cache_bytes = std::size_t{1} << 20U;
};

std::unique_ptr<Backend> make_cpu_backend(const CpuSettings& settings = {});

/// Runs a second or less of jobs with known answers. Returns what went wrong, or nothing.
std::string check_known_answers(Backend& backend);

}  // namespace spat
