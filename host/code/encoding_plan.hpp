#pragma once

#include <vector>

#include "spat/mother_code.hpp"

namespace spat {

/// Linear-time encoding steps for a lifted 5G base graph.
std::vector<EncodingStep> plan_nr_encoding(const MotherCode& mother);

}  // namespace spat
