#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "host/text/output_file.hpp"

namespace spat {

/// The work behind some files.
struct Provenance {
  std::string settings;
  bool finished = true;
};

/// A folder for results, in which nothing of the user's is ever overwritten.
class OutputFolder {
 public:
  /// Makes the folder and tries it, so that a bad path fails before the work and not after.
  /// Throws InputError.
  explicit OutputFolder(std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Saves the files, and returns their paths. If a name is taken by other content, all of them
  /// get the same free number: pattern-2.json and curves-2.csv. Only a draft gives way: an
  /// unchanged file of unfinished work with the same settings.
  [[nodiscard]] std::vector<std::filesystem::path> save(std::span<const OutputFile> files,
                                                        const Provenance& provenance) const;

  /// Saves a set of files that others find by name, and leaves out the empty ones. First, whatever
  /// has their names or the `related` ones moves to a new folder, `earlier-1` or the next, which is
  /// returned. The first file goes first and comes last, so it is only ever beside its own set.
  [[nodiscard]] std::optional<std::filesystem::path> save_as_latest(
      std::span<const OutputFile> files, std::span<const std::string> related) const;

  /// Saves the files in a folder `name` in place of those last saved there, and returns its path.
  /// If one of them was changed since, or is not ours, they go to `name`-2.
  [[nodiscard]] std::filesystem::path replace_folder(const std::string& name,
                                                     std::span<const OutputFile> files) const;

 private:
  std::filesystem::path path_;
};

}  // namespace spat
