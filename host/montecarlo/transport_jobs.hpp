#pragma once

#include <span>
#include <vector>

#include "spat/backend.hpp"

namespace spat {

/// As run_with_harq(), but a job on transport blocks runs as a job for each group of code blocks.
std::vector<Answer> run_as_code_blocks(Backend& backend, std::span<const Job> jobs,
                                       const StopFlag* stop);

}  // namespace spat
