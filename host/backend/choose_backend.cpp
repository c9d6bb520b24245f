#include "spat/choose_backend.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "spat/cuda.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

std::vector<Gpu> named_gpus(const std::vector<int>& indices) {
  std::vector<Gpu> gpus = find_gpus();
  for (const int index : indices) {
    if (index < 0 || index >= std::ssize(gpus)) {
      throw InputError(fmt::format("there is no GPU {}; use 0 to {}, as `spat devices` lists them",
                                   index, gpus.size() - 1));
    }
  }
  std::erase_if(gpus, [&](const Gpu& gpu) {
    return !indices.empty() && std::ranges::count(indices, gpu.index) == 0;
  });
  return gpus;
}

/// Ranks share a GPU only where there are more of them than GPUs.
std::vector<Gpu> dealt(const std::vector<Gpu>& gpus, NodeShare share) {
  std::vector<Gpu> own;
  for (std::size_t place = share.index % gpus.size(); place < gpus.size(); place += share.ranks) {
    own.push_back(gpus[place]);
  }
  return own;
}

std::string fault_of(const Gpu& gpu) {
  try {
    return check_against_cpu(*make_cuda_backend({&gpu, 1}, GpuKernels::kGeneral));
  } catch (const DeviceError& error) {
    return error.what();
  }
}

std::unique_ptr<Backend> checked_cuda_backend(std::vector<Gpu> gpus,
                                              const BackendSettings& settings, Monitor& monitor) {
  std::vector<std::string> faults;
  std::erase_if(gpus, [&](const Gpu& gpu) {
    if (!gpu.has_machine_code) {
      monitor.note(
          fmt::format("this build has no machine code for GPU {} ({}), so a first start may take "
                      "half a minute; "
                      "build on this machine to avoid that",
                      gpu.index, gpu.name));
    }
    const std::string fault = fault_of(gpu);
    if (!fault.empty()) {
      faults.push_back(fmt::format("GPU {} ({}): {}", gpu.index, gpu.name, fault));
    }
    return !fault.empty();
  });
  if (gpus.empty() || (!settings.devices.empty() && !faults.empty())) {
    throw DeviceError(fmt::to_string(fmt::join(faults, "; ")));
  }
  for (const std::string& fault : faults) {
    monitor.warn("not using " + fault);
  }
  return make_cuda_backend(gpus, settings.gpu_kernels);
}

}  // namespace

std::unique_ptr<Backend> choose_backend(const BackendSettings& settings, Monitor& monitor) {
  const bool named = !settings.devices.empty();
  CpuSettings cpu = settings.cpu;
  cpu.threads = cpu.threads != 0 ? cpu.threads : settings.share.cores;
  if (settings.kind == BackendKind::kCpu) {
    return make_cpu_backend(cpu);
  }
  bool has_gpu = false;
  try {
    const std::vector<Gpu> gpus = dealt(named_gpus(settings.devices), settings.share);
    has_gpu = true;
    return checked_cuda_backend(gpus, settings, monitor);
  } catch (const DeviceError& error) {
    if (settings.kind == BackendKind::kCuda || named) {
      throw DeviceError(
          fmt::format("CUDA is not usable: {}. --backend cpu runs without it", error.what()));
    }
    const std::string message = fmt::format("using the CPU: {}", error.what());
    if (has_gpu) {
      monitor.warn(message);
    } else {
      monitor.note(message);
    }
  }
  return make_cpu_backend(cpu);
}

}  // namespace spat
