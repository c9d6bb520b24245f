#pragma once

#include <vector>

#include "host/record/stored_result.hpp"
#include "host/report/html/figure.hpp"

namespace spat {

/// The gains, and then the figures of each code.
std::vector<Section> sections_of(const StoredWork& work);

}  // namespace spat
