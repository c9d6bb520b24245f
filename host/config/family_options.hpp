#pragma once

#include <vector>

#include "host/config/commands.hpp"

/// From options to several lengths of one code. Each function throws InputError for a bad option.
namespace spat {

/// The 5G pattern, or the matrix's own, of each code that --k lists with --n or --rate.
std::vector<System> family_from(const Options& options, Monitor& monitor);

DesignBrief brief_from(const Options& options, const StepPatterns& step, Monitor& monitor);

}  // namespace spat
