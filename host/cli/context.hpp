#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/cli/console.hpp"
#include "host/code/pattern_json.hpp"
#include "host/study/output_folder.hpp"
#include "host/study/settings.hpp"
#include "host/study/store.hpp"

namespace spat::cli {

/// What a command runs with, and the steps that commands share.
class Context {
 public:
  Context(const Options& given, std::string word, Console& output, const StopFlag& stop_flag,
          mpi::Transport* others = nullptr);

  void warn_of_idle_options(const Decoder& decoder) const;
  [[nodiscard]] std::unique_ptr<Backend> backend(const Decoder& decoder) const {
    return backend_from(options, decoder, console, ranks);
  }

  /// Opens the --out folder and its store, if there is one. Call this before the work, so that a
  /// bad folder costs nothing.
  void open_output();
  void open_output(const std::filesystem::path& path);
  /// Null without an output folder.
  [[nodiscard]] Store* store() { return store_ ? &*store_ : nullptr; }
  /// With the console, Ctrl-C and the store.
  [[nodiscard]] Simulator simulator(Backend& backend);

  /// Prints text, unless the user asked for JSON.
  void show(std::string_view text) const;
  void show_backend(const Backend& backend) const;
  /// Prints a result with the fields that all results have, if the user asked for JSON.
  void show_json(std::string_view command, const Json& fields) const;

  /// Saves the files that are not empty, if there is an output folder.
  void save(std::vector<OutputFile> files, const Origin& origin = {}) const;
  /// Writes all that the store was given to disk, and then the report if --report asks for it.
  void close_output();
  /// Writes the report of the store in `source`, into the output folder if there is one. Shows and
  /// returns the page's path.
  [[nodiscard]] std::filesystem::path write_report(const std::filesystem::path& source) const;

  /// Logs the time taken, and how much of the work came from the store.
  void log_end(const Simulator& simulator, bool interrupted) const;

  const Options& options;
  /// The file or folder that follows the command's name.
  const std::string operand;
  Console& console;
  const StopFlag& stop;
  /// Null unless mpirun started the program.
  mpi::Transport* const ranks;
  const bool json;

 private:
  std::optional<OutputFolder> folder_;
  std::optional<Store> store_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace spat::cli
