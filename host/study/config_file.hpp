#pragma once

#include <filesystem>

#include "host/study/options.hpp"

namespace spat {

/// Reads a TOML file whose keys are the flags' names. Throws InputError with the file and line.
Options read_config(const std::filesystem::path& path);

/// Fills in what the file of --config says, if there is one.
void add_config(Options& options);

}  // namespace spat
