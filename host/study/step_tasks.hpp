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
      : file_(file), names_(names), command_(command), tasks_{std::move(first)} {
    tasks_.front().baseline_options = tasks_.front().options;
  }

  /// Without a choice, a step takes every name. `overrides` keep their keys out of the named ones.
  void multiply_by_codes(const std::optional<Entry>& choice,
                         std::initializer_list<Entries> overrides) {
    multiply_by_names("codes", choice, overrides, &Names::code, Side::kBoth);
  }
  /// Without a choice of its own, a baseline has the decoder of its rival.
  void multiply_by_decoders(const std::optional<Entry>& choice,
                            const std::optional<Entry>& for_baseline,
                            std::initializer_list<Entries> overrides);
  /// For a family: the named codes together give its lists of k and n, unless `overrides` have a k.
  void join_codes(const std::optional<Entry>& choice, std::initializer_list<Entries> overrides);
  /// By each key of one table that the tasks do not have yet.
  void multiply_by_keys(const Entries& layer);

  void append_to(std::vector<Task>& all);
  /// Whether it took the files of --rival.
  [[nodiscard]] bool has_rivals() const { return has_rivals_; }

 private:
  /// Whom a key is for, in a comparison.
  enum class Side : std::uint8_t { kBoth, kRival, kBaseline };

  /// The values that a key stands for: one, or each of its list.
  [[nodiscard]] std::vector<Options::Value> choices_of(const Entry& entry) const;
  std::vector<Named*> chosen_names(const std::string& kind, const std::optional<Entry>& choice);
  void multiply_by_names(const std::string& kind, const std::optional<Entry>& choice,
                         std::initializer_list<Entries> overrides, std::string Names::* name,
                         Side side);
  [[nodiscard]] std::vector<Task> with_keys(std::vector<Task> tasks, const Entries& keys,
                                            Side side) const;
  [[nodiscard]] std::vector<Task> with_key(std::vector<Task> tasks, const Entry& entry, Side side,
                                           bool in_transport_block) const;
  /// By `pattern` or `baseline`, whose values may be names.
  void multiply_by_patterns(const Entry& entry);
  std::vector<Task> with_pattern(Task task, const Options::Value& value, Side side);
  void add_rivals(const Task& task, std::vector<Task>& product);

  const TomlFile& file_;
  StudyNames& names_;
  const Command& command_;
  std::vector<Task> tasks_;
  bool has_rivals_ = false;
};

}  // namespace spat
