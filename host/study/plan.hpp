#pragma once

#include <map>
#include <optional>
#include <vector>

#include "host/study/study_file.hpp"
#include "host/text/json.hpp"
#include "spat/study.hpp"

namespace spat {

/// A study whose every task has been checked, and tied to the searches that find its patterns.
class StudyPlan {
 public:
  /// Throws InputError for the first fault in the file.
  StudyPlan(const std::filesystem::path& path, const Options& flags, Monitor& monitor);

  [[nodiscard]] const StudyFile& file() const { return file_; }
  [[nodiscard]] const ReportLayout& layout() const { return layout_; }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  void require_precisions(const Backend& backend) const;

  /// Whether the task's patterns are known. Until then, the starts of their searches stand in.
  [[nodiscard]] bool is_ready(std::size_t index) const;
  [[nodiscard]] StudyTask task(std::size_t index) const;

  [[nodiscard]] bool finds_a_pattern(std::size_t index) const {
    return entries_[index].task->command->finds_a_pattern();
  }
  [[nodiscard]] const std::string& file_label(std::size_t index) const {
    return entries_[index].file_label;
  }
  /// For such a task, from the JSON of its result.
  void set_found(std::size_t index, const Json& record);

 private:
  /// The index of the task that finds a pattern; missing if none does.
  using Source = std::optional<std::size_t>;

  struct Entry {
    const Task* task;
    Source pattern_source;
    Source baseline_source;
    /// For a search: the label of its pattern, that pattern's file, and whether it is found yet. A
    /// design has a list of files, one for each length.
    std::string label;
    Json pattern;
    bool is_found = false;
    /// The label in the name of that file.
    std::string file_label;
  };

  struct Search {
    [[nodiscard]] bool serves(const CodeSize& code) const;

    std::size_t index;
    /// A family has no k, and serves any 5G code, or any length of its matrix. A design has an
    /// entry for each length, with only k and n.
    CodeSize size;
    Decoder decoder;
    Link link;
  };

  /// Of the searches with that name, those that suit the task's code.
  [[nodiscard]] std::vector<Source> sources_for(const Options& options,
                                                const PatternName& name) const;
  /// A transport block needs the pattern at several lengths, and gets its text in `own`.
  [[nodiscard]] PatternReference reference_to(const Options& options, const PatternName& name,
                                              Source source, Options& own) const;
  [[nodiscard]] Request request(std::size_t index, Monitor& monitor) const;
  void add(Entry entry, Monitor& monitor);

  std::vector<Command> commands_;
  StudyFile file_;
  ReportLayout layout_;
  std::vector<Entry> entries_;
  std::map<std::string, std::vector<Search>> searches_;
  std::map<Precision, const Task*> precisions_;
};

}  // namespace spat
