#pragma once

#include <string>
#include <vector>

#include "spat/backend.hpp"

namespace spat::test {

/// The instruction sets that this processor runs, as --simd names them.
std::vector<std::string> usable_simd_names();

/// For a name from usable_targets(). One that ends in "_folded" folds even the shortest code.
CpuSettings cpu_settings(const std::string& target, int threads = 0);

}  // namespace spat::test
