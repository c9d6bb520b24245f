#pragma once

#include <span>
#include <string>

#include "spat/job.hpp"

namespace spat {

/// Whether two answers for the same frames differ by no more than rounding explains: by 2 in each
/// count, and this share of it.
bool answers_agree(const Answer& found, const Answer& expected, double share);

/// Runs the jobs on the CPU, and names the first whose answer differs; empty if none does. The CPU
/// has no f16, so f32 is its reference.
std::string disagreement_with_cpu(std::span<const Job> jobs, std::span<const Answer> found);

}  // namespace spat
