#pragma once

#include "host/config/commands.hpp"

namespace spat {

/// A curve for each block size and MCS. Throws InputError for a bad option.
TableRequest table_request_from(const Options& options, const StepPatterns& step, Monitor& monitor);

}  // namespace spat
