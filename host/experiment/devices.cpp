#include <algorithm>

#include "host/experiment/experiment.hpp"
#include "spat/choose_backend.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// A back end holds each fast kernel to the CPU before it uses it, and warns if it cannot.
std::string check_fast_kernel(const Gpu& gpu) {
  const auto backend = make_cuda_backend({&gpu, 1}, GpuKernels::kFast);
  backend->run_one({.system = System(standard_code({.k = 64, .n = 128}), {}),
                    .input = SimulatedFrames{.snr_db = 3, .count = 64}});
  const std::vector<std::string> warnings = backend->take_warnings();
  if (!warnings.empty()) {
    return warnings.front();
  }
  return backend->gpu_work().in_fast_kernels > 0 ? "" : "no fast kernel ran";
}

std::vector<DeviceState> gpu_states(bool check) {
  std::vector<Gpu> gpus;
  try {
    gpus = find_gpus();
  } catch (const DeviceError& error) {
    return {{.backend = "cuda", .obstacle = error.what()}};
  }
  std::vector<DeviceState> states;
  for (const Gpu& gpu : gpus) {
    DeviceState state{.backend = "cuda", .device = gpu.index, .hardware = gpu.name};
    try {
      const auto backend = make_cuda_backend({&gpu, 1}, GpuKernels::kGeneral);
      state.obstacle = check_against_cpu(*backend);
      if (check && state.obstacle.empty()) {
        const std::string fault = check_known_answers(*backend);
        state.fault = fault.empty() ? check_fast_kernel(gpu) : fault;
      }
    } catch (const DeviceError& error) {
      state.obstacle = error.what();
    }
    if (check && !state.obstacle.empty()) {
      state.fault = state.obstacle;
    }
    state.is_default = state.obstacle.empty();
    states.push_back(state);
  }
  return states;
}

}  // namespace

std::string DevicesRequest::settings() const { return Json{{"check", check}}.dump(); }

DevicesResult run(Simulator& simulator, const DevicesRequest& request) {
  DevicesResult result{.request = request,
                       .info = run_info(simulator, std::nullopt, false),
                       .devices = gpu_states(request.check)};
  for (const SimdTarget& target : simd_targets()) {
    DeviceState state{.backend = "cpu", .device = target.name, .obstacle = target.obstacle};
    if (state.obstacle.empty()) {
      const auto backend = make_cpu_backend({.threads = request.threads, .simd = target.name});
      state.hardware = backend->description();
      if (request.check) {
        state.fault = check_known_answers(*backend);
      }
      state.is_default = std::ranges::none_of(result.devices, &DeviceState::is_default);
    }
    result.devices.push_back(state);
  }
  result.info.failed = std::ranges::any_of(
      result.devices, [](const DeviceState& state) { return !state.fault.value_or("").empty(); });
  return result;
}

}  // namespace spat
