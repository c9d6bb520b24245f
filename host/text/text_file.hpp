#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace spat {

/// The file as UTF-8 without a byte order mark; UTF-16 with a mark is converted.
/// Throws InputError if it cannot be read or is larger than limits::kFileBytes.
std::string read_text_file(const std::filesystem::path& path);

/// Drops a leading UTF-8 byte order mark.
std::string_view without_bom(std::string_view text);

/// Whether the text starts with a UTF-16 byte order mark.
bool is_utf16(std::string_view text);

}  // namespace spat
