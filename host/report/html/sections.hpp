#pragma once

#include <vector>

#include "host/record/stored_result.hpp"
#include "host/report/html/figure.hpp"
#include "spat/simulator.hpp"

namespace spat {

/// What the study asks for, the summary, rival codes together, the gains, and then the figures of
/// each code. Warns the monitor of settings that change nothing.
std::vector<Section> sections_of(const StoredWork& work, Monitor& monitor);

}  // namespace spat
