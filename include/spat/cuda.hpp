#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "spat/backend.hpp"

namespace spat {

struct Gpu {
  /// As CUDA numbers it, after CUDA_VISIBLE_DEVICES.
  int index = 0;
  std::string name;
};

/// The machine's GPUs. Throws DeviceError, with the cause, if there is none.
std::vector<Gpu> find_gpus();

/// A back end on which these GPUs share the work. Throws DeviceError if one cannot be used.
std::unique_ptr<Backend> make_cuda_backend(std::span<const Gpu> gpus);

}  // namespace spat
