#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "spat/code.hpp"

namespace spat {

inline constexpr int kPatternFormat = 1;

/// What a pattern file fixes. docs/formats.md describes the file.
struct PatternFile {
  Code code;
  /// Empty for the natural order.
  std::vector<int> layer_order;
};

/// Throws InputError, naming `source` and the fault.
PatternFile parse_pattern(std::string_view text, std::string_view source);
PatternFile read_pattern(const std::filesystem::path& path);

/// The file's text: one JSON object.
std::string format_pattern(const PatternFile& pattern);

}  // namespace spat
