#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace spat {

struct OutputFile {
  std::string name;
  std::string text;
};

/// A folder for results, in which nothing is ever overwritten.
class OutputFolder {
 public:
  /// Makes the folder and tries it, so that a bad path fails before the work and not after.
  /// Throws InputError.
  explicit OutputFolder(std::filesystem::path path);

  /// Saves each file whole or not at all, and returns their paths. If a name is taken by other
  /// content, all of them get the same free number: pattern-2.json and curves-2.csv.
  [[nodiscard]] std::vector<std::filesystem::path> save(std::span<const OutputFile> files) const;

 private:
  std::filesystem::path path_;
};

}  // namespace spat
