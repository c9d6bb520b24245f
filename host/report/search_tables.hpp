#pragma once

#include <string>

#include "host/report/tables.hpp"
#include "spat/family.hpp"

/// The results of searches and comparisons as text for people. Each ends with a newline.
namespace spat {

/// One side of a gain: its operating point, and its decoder's work.
std::string side_line(std::string_view label, const System& system,
                      const std::optional<Crossing>& crossing, bool interrupted);
std::string gain_line(const Gain& gain, std::string_view baseline);

std::string optimization_text(const Optimization& result, const SearchSettings& settings,
                              bool unicode);
std::string family_text(const FamilyOptimization& result, double target_bler);

}  // namespace spat
