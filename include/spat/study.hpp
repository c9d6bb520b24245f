#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "spat/options.hpp"
#include "spat/result_folder.hpp"

/// A file of steps, each a command over lists of codes, decoders and patterns. docs/studies.md
/// describes it.
namespace spat {

struct StudyTask {
  /// Of its step: "study.toml:12".
  std::string place;
  /// Its number, command, code, pattern and decoder.
  std::string description;
  Request request;
  Names names;
};

struct TaskOutcome {
  std::optional<Result> result;
  /// Why it could not be done, or what check it failed; or empty.
  std::string error;
};

class StudyPlan;

class Study {
 public:
  /// Reads the file and checks every task. `flags` override the file. Throws InputError with the
  /// file and line.
  Study(const std::filesystem::path& path, Monitor& monitor, const Options& flags = {});
  ~Study();
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  [[nodiscard]] const std::string& title() const;
  /// What holds for the whole run, such as the back end and the output folder.
  [[nodiscard]] const Options& run_options() const;
  [[nodiscard]] std::size_t size() const;

  /// Throws InputError if a task needs a precision that the back end lacks.
  void require_precisions(const Backend& backend) const;

  /// Gives each task's time, from a brief timing of each kind of decoder. It is missing for one
  /// that the folder holds already. Nothing is written.
  void estimate(
      Simulator& simulator, const std::filesystem::path& folder,
      const std::function<void(const StudyTask&, std::optional<double> seconds)>& on_task);

  /// Runs the tasks in order until the simulator is stopped, and keeps their results and patterns
  /// in the folder. To resume, the simulator needs that folder's archive. A task that cannot be
  /// done does not stop the others.
  void run(Simulator& simulator, ResultFolder& folder,
           const std::function<void(const StudyTask&, const TaskOutcome&)>& on_task = {});

 private:
  std::unique_ptr<StudyPlan> plan_;
};

}  // namespace spat
