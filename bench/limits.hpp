#pragma once

namespace spat::cpu {

/// Adds the benchmarks of the processor's own limits.
void register_limits();

}  // namespace spat::cpu
