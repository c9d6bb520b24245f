#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "spat/cuda.hpp"
#include "spat/names.hpp"
#include "spat/simulator.hpp"

namespace spat {

enum class BackendKind : std::uint8_t { kAuto, kCpu, kCuda };
inline constexpr auto kBackendKinds =
    std::to_array<Name<BackendKind>>({{.value = BackendKind::kAuto, .name = "auto"},
                                      {.value = BackendKind::kCpu, .name = "cpu"},
                                      {.value = BackendKind::kCuda, .name = "cuda"}});
constexpr const auto& names_of(BackendKind /*backend_kind*/) { return kBackendKinds; }

/// One process's part of a machine that several share.
struct NodeShare {
  /// Among those that see the same GPUs.
  int index = 0;
  int ranks = 1;
  /// 0 for all.
  int cores = 0;
};

struct BackendSettings {
  BackendKind kind = BackendKind::kAuto;
  CpuSettings cpu;
  /// The GPUs to use; empty for all that work. Naming some asks for CUDA.
  std::vector<int> devices;
  /// It gives the default for the threads, and deals out the GPUs.
  NodeShare share;
  GpuKernels gpu_kernels = GpuKernels::kAuto;
};

/// A GPU is taken only if it passes check_against_cpu(). Where none does, kAuto tells the monitor
/// why and takes the CPU, and kCuda throws DeviceError.
std::unique_ptr<Backend> choose_backend(const BackendSettings& settings, Monitor& monitor);

/// Gives a few hundred frames, over every kind of kernel, to both this back end and the CPU.
/// Returns how they disagree, or nothing.
std::string check_against_cpu(Backend& backend);

}  // namespace spat
