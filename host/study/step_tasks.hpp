#pragma once

#include <optional>
#include <vector>

#include "host/study/study_file.hpp"
#include "host/study/study_names.hpp"

namespace spat {

/// Multiplies one step's lists out into tasks. Throws InputError past the limit on those.
class StepTasks {
 public:
  using Entry = TomlFile::Entry;
  using Entries = TomlFile::Entries;

  StepTasks(const TomlFile& file, StudyNames& names, const Command& command, Task first)
      : file_(file), names_(names), command_(command), tasks_{std::move(first)} {}

  /// Without a choice, a step takes every name. `overrides` keep their keys out of the named ones.
  void multiply_by_names(const std::string& kind, const std::optional<Entry>& choice,
                         std::initializer_list<Entries> overrides);
  /// For a family: the named codes together give its lists of k and n, unless `overrides` have a k.
  void join_codes(const std::optional<Entry>& choice, std::initializer_list<Entries> overrides);
  /// By each key of one table that the tasks do not have yet.
  void multiply_by_keys(const Entries& layer) {
    tasks_ = with_layer(tasks_, layer, /*resolve_patterns=*/true);
  }
  void append_to(std::vector<Task>& all);

 private:
  /// The values that a key stands for: one, or each of its list.
  [[nodiscard]] std::vector<Options::Value> choices_of(const Entry& entry) const;
  std::vector<Named*> chosen_names(const std::string& kind, const std::optional<Entry>& choice);
  std::vector<Task> with_layer(std::vector<Task> tasks, const Entries& layer,
                               bool resolve_patterns);
  void add_choice(Task task, const Entry& entry, const Options::Value& value, bool resolve_patterns,
                  std::vector<Task>& product);

  const TomlFile& file_;
  StudyNames& names_;
  const Command& command_;
  std::vector<Task> tasks_;
};

}  // namespace spat
