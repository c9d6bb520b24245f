#pragma once

#include <span>
#include <vector>

#include "spat/backend.hpp"

namespace spat {

/// Backend::run(), but a simulated frame is decoded after each of its transmissions, until it is
/// right. Each decoding starts anew from the combined LLRs, and takes only the frames that are
/// still wrong.
std::vector<Answer> run_with_harq(Backend& backend, std::span<const Job> jobs,
                                  const StopFlag* stop);

}  // namespace spat
