#pragma once

#include "host/backend/cuda/worker.hpp"

namespace spat::cuda {

/// Throws DeviceError unless the kernel gives the answers of the CPU and of the general kernels,
/// for a few frames like the job's.
void check_kernel(Worker& worker, const fast::Kernel& kernel, const Job& job);

}  // namespace spat::cuda
