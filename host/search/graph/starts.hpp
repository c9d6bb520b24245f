#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/search/design.hpp"

/// Codes that exist, as a design's result or as its start.
namespace spat {

/// The very same systems on a matrix without the rows and blocks that none of them uses, and with
/// the information bits first. Where fillers lie in several blocks, that matrix has Z = 1. Missing
/// unless they share a mother code.
std::optional<std::vector<System>> on_own_matrix(std::span<const System> systems);

/// The nearest design to them. It sends the first bits of each block, and has its fillers last.
std::optional<Design> design_of(std::span<const System> systems);

}  // namespace spat
