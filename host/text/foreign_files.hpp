#pragma once

#include <optional>
#include <string_view>

namespace spat {

/// For a workbook, an archive or the like, which no reader takes: what it is, and how to save it.
/// The text goes after "it ".
std::optional<std::string_view> foreign_file_fault(std::string_view start);

}  // namespace spat
