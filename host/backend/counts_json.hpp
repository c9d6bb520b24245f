#pragma once

#include "host/code/pattern_json.hpp"
#include "spat/job.hpp"

/// Counts as a list of numbers. Stores hold these, so the list may only grow.
namespace spat {

Json counts_list(const Counts& counts);
Counts counts_from(const Json& list);

}  // namespace spat
