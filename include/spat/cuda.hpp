#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "spat/backend.hpp"
#include "spat/names.hpp"

namespace spat {

struct Gpu {
  /// As CUDA numbers it, after CUDA_VISIBLE_DEVICES.
  int index = 0;
  std::string name;
  /// The same in every process, whatever its number there.
  std::string uuid;
  /// Otherwise the driver compiles the general kernels for it, which takes about half a minute.
  bool has_machine_code = true;
};

/// A *fast* kernel is compiled at run time for one code and decoder. The *general* kernels serve
/// all, more slowly. Both give the same results.
enum class GpuKernels : std::uint8_t {
  /// General, until a fast one is worth compiling and has been compiled in the background.
  kAuto,
  /// Waits for the compiler.
  kFast,
  kGeneral
};
inline constexpr auto kGpuKernelKinds =
    std::to_array<Name<GpuKernels>>({{.value = GpuKernels::kAuto, .name = "auto"},
                                     {.value = GpuKernels::kFast, .name = "fast"},
                                     {.value = GpuKernels::kGeneral, .name = "general"}});
constexpr const auto& names_of(GpuKernels /*gpu_kernels*/) { return kGpuKernelKinds; }

/// The machine's GPUs. Throws DeviceError, with the cause, if there is none.
std::vector<Gpu> find_gpus();

/// A back end on which these GPUs share the work. Throws DeviceError if one cannot be used.
std::unique_ptr<Backend> make_cuda_backend(std::span<const Gpu> gpus,
                                           GpuKernels kernels = GpuKernels::kAuto);

}  // namespace spat
