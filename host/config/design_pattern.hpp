#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "spat/mother_code.hpp"

namespace spat {

/// A design's qc file holds its graph, but not its fillers, order of sending or layer order. If a
/// pattern file beside `matrix_file` adds those to this graph, this returns a warning that names
/// it. Otherwise it returns nothing.
std::string design_pattern_warning(const std::filesystem::path& matrix_file,
                                   const std::shared_ptr<const MotherCode>& mother);

}  // namespace spat
