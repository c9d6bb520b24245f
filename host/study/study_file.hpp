#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "host/config/commands.hpp"
#include "host/study/exhibits.hpp"
#include "spat/options.hpp"

namespace spat {

inline constexpr int kStudyFormat = 1;

/// A name that a step gives in place of a pattern.
struct PatternName {
  /// Of an entry in [patterns], or of the search that finds the pattern; or empty.
  std::string name;
  /// Whether a search does.
  bool is_found = false;
};

/// One run of one command: a step with one choice from each of its lists.
struct Task {
  const Command* command = nullptr;
  Options options;
  /// Of its step: "study.toml:12".
  std::string place;
  PatternName pattern;
  PatternName baseline;
  /// For a search: what later steps call its pattern.
  std::string found_name;
  /// For a comparison: all that holds for its baseline, which `pattern` names there.
  Options baseline_options;
  Names names;
};

/// A study file with its lists multiplied out. docs/studies.md describes the file.
struct StudyFile {
  std::string title;
  /// What holds for the whole run, such as the back end and the output folder.
  Options run_options;
  std::vector<Task> tasks;
  std::vector<std::string> warnings;
  /// Those of [legend].
  std::vector<Legend> legends;
  std::vector<PlannedExhibit> exhibits;
};

/// `flags` override the file, and the tasks point into `commands`. Throws InputError with the file
/// and line. The options' values are not yet checked.
StudyFile read_study(const std::filesystem::path& path, const Options& flags,
                     std::span<const Command> commands);

}  // namespace spat
