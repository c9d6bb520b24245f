#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "host/study/option_table.hpp"
#include "host/study/options.hpp"

namespace spat {

inline constexpr int kStudyFormat = 1;

/// A command that a study's step may name.
struct StepCommand {
  std::string_view name;
  OptionGroups groups;
};

/// One run of one command: a step with one choice from each of its lists.
struct Task {
  std::string command;
  Options options;
  /// Of its step: "study.toml:12".
  std::string place;
  /// The name of its entry in [patterns], or of the search that finds its pattern, if any.
  std::string pattern_name;
  /// Whether a search does. The options then give the code alone.
  bool pattern_is_found = false;
  /// For a search: what later steps call its pattern.
  std::string found_name;
};

/// A study file with its lists multiplied out. docs/studies.md describes the file.
struct Study {
  std::string title;
  /// What holds for the whole run, such as the back end and the output folder.
  Options run_options;
  std::vector<Task> tasks;
  std::vector<std::string> warnings;
};

/// `flags` override the file. Throws InputError with the file and line. The options' values are
/// not yet checked.
Study read_study(const std::filesystem::path& path, const Options& flags,
                 std::span<const StepCommand> commands);

}  // namespace spat
