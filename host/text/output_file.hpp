#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace spat {

struct OutputFile {
  std::string name;
  std::string text;
};

/// The bytes of a regular file of any size; missing if it cannot be read.
std::optional<std::string> file_content(const std::filesystem::path& path);

/// Both write a file whole or not at all, even if the process is killed, and throw system_error.
/// This one returns false if the name is taken.
bool create_file(const std::filesystem::path& path, const std::string& text);
void replace_file(const std::filesystem::path& path, const std::string& text);

}  // namespace spat
