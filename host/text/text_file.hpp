#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace spat {

/// Throws InputError if the file cannot be read or is larger than limits::kFileBytes.
std::string read_file(const std::filesystem::path& path);

/// As UTF-8 without a byte order mark, and with a newline at each line's end. UTF-16 with a mark is
/// converted.
std::string plain_text(std::string_view bytes);

/// Both in turn.
std::string read_text_file(const std::filesystem::path& path);

/// Drops a leading UTF-8 byte order mark.
std::string_view without_bom(std::string_view text);

/// Whether the text starts with a UTF-16 byte order mark.
bool is_utf16(std::string_view text);

}  // namespace spat
