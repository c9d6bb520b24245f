#pragma once

#include <filesystem>

#include "spat/options.hpp"

namespace spat {

/// Fills in what the file of --config says, if there is one.
void add_config(Options& options);

}  // namespace spat
