#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "host/cli/experiment.hpp"
#include "host/study/study.hpp"

namespace spat::cli {

/// A study whose every task has been checked, and tied to the search that finds its pattern.
class StudyPlan {
 public:
  /// Throws InputError for the first fault in the file.
  StudyPlan(const std::filesystem::path& path, const Options& flags, Monitor& monitor,
            const StopFlag& stop);

  [[nodiscard]] const std::string& title() const { return study_.title; }
  [[nodiscard]] const Options& run_options() const { return study_.run_options; }
  void require_precisions(const Backend& backend) const;

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] const Command& command(std::size_t index) const { return *entries_[index].command; }
  [[nodiscard]] const std::string& place(std::size_t index) const {
    return entries_[index].task->place;
  }

  /// Whether the task's pattern is known. Until then, the start of its search stands in.
  [[nodiscard]] bool is_ready(std::size_t index) const;
  [[nodiscard]] Experiment experiment(std::size_t index) const;
  [[nodiscard]] std::string describe_task(std::size_t index, const Experiment& experiment) const;
  void set_found(std::size_t index, PatternFile pattern) {
    entries_[index].found = std::move(pattern);
  }

 private:
  struct Entry {
    const Task* task;
    const Command* command;
    /// The search that finds its pattern.
    std::optional<std::size_t> search;
    /// For a search: the label of its pattern, and the pattern once it is found.
    std::string label;
    std::optional<PatternFile> found;
  };
  struct Search {
    std::size_t index;
    CodeSize size;
    Decoder decoder;
    Link link;
  };

  [[nodiscard]] ChosenPattern pattern_of(std::size_t index) const;
  /// Of the searches with the name that a task gives, those that suit it.
  [[nodiscard]] std::vector<std::optional<std::size_t>> searches_for(const Task& task) const;
  void add(const Task& task, std::optional<std::size_t> search, Monitor& monitor);

  Study study_;
  std::vector<Entry> entries_;
  std::map<std::string, std::vector<Search>> searches_;
  std::map<Precision, const Task*> precisions_;
  std::set<std::string> warnings_;
};

/// Turns an experiment's forecast into seconds, from a short timing of each kind of decoder.
class Stopwatch {
 public:
  explicit Stopwatch(Simulator& simulator) : simulator_(&simulator) {}

  double seconds_for(const Experiment& experiment);

 private:
  Simulator* simulator_;
  /// In System::work_per_frame() a second.
  std::map<std::tuple<int, bool, Schedule, Precision, bool>, double> speeds_;
};

}  // namespace spat::cli
