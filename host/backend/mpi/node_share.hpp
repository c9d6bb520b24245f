#pragma once

#include <sched.h>

#include <cstdint>
#include <span>

#include "spat/choose_backend.hpp"

namespace spat::mpi {

/// What the scheduler lets one rank use.
struct Resources {
  cpu_set_t cores;
  /// A digest of their UUIDs. Their numbers say nothing: under Slurm each rank's start at 0.
  std::uint64_t gpus;
};

Resources own_resources();

/// The ranks of a node with the same cores divide them, and so do those with the same GPUs.
NodeShare share_of(std::span<const Resources> node, int rank);

}  // namespace spat::mpi
