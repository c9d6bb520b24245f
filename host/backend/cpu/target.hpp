#pragma once

#include <string>

#include "kernels/cpu/kernels.hpp"

namespace spat::cpu {

/// The instruction set of this name, or for "auto" the fastest. Throws InputError if it cannot run.
const Target& choose_target(const std::string& name);

}  // namespace spat::cpu
