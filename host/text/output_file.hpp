#pragma once

#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace spat {

struct OutputFile {
  std::string name;
  std::string text;
};

/// The bytes of a regular file of any size; missing if it cannot be read.
std::optional<std::string> file_content(const std::filesystem::path& path);

/// A file that appears whole or not at all, even if the process is killed. It is written beside its
/// destination, unless that is a device or a pipe. Its functions throw std::system_error.
class DraftFile {
 public:
  explicit DraftFile(const std::filesystem::path& destination);
  ~DraftFile();
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;

  void append(std::string_view bytes);
  void overwrite_start(std::string_view bytes);

  /// Either ends it. The first returns false if the name is taken.
  bool create();
  void replace();

 private:
  void close();
  void check(bool succeeded) const;

  std::filesystem::path destination_;
  /// Empty for a device or a pipe.
  std::filesystem::path draft_;
  std::FILE* file_;
};

/// The same in one step.
bool create_file(const std::filesystem::path& path, const std::string& text);
void replace_file(const std::filesystem::path& path, const std::string& text);

}  // namespace spat
