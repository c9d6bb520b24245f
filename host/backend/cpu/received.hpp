#pragma once

#include "host/backend/cpu/plan.hpp"
#include "host/backend/cpu/tasks.hpp"
#include "kernels/cpu/kernels.hpp"
#include "spat/stop.hpp"

namespace spat::cpu {

/// Decodes a task's part of the caller's frames, into their places in the answer.
void decode_received(const Target& target, const Plan& plan, const Workspace& memory,
                     const Job& job, const Task& task, Answer& answer, const StopFlag* stop);

}  // namespace spat::cpu
