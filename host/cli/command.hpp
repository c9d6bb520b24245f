#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "host/cli/console.hpp"
#include "host/code/pattern_json.hpp"
#include "host/study/option_table.hpp"
#include "host/study/output_folder.hpp"
#include "host/study/settings.hpp"

namespace spat::cli {

enum class ExitStatus : std::uint8_t { kDone = 0, kFailed = 1, kBadInput = 2, kInterrupted = 130 };

/// What a command runs with, and the steps that commands share.
class Context {
 public:
  Context(const Options& given, Console& output, const StopFlag& stop_flag);

  /// Builds the system, and warns of options that it ignores.
  [[nodiscard]] System system(const PatternFile& pattern) const;
  [[nodiscard]] std::unique_ptr<Backend> backend(const Decoder& decoder) const {
    return backend_from(options, decoder, console);
  }
  /// Call this before the work, so that a bad --out costs nothing.
  void open_output();

  /// Prints text, unless the user asked for JSON.
  void show(std::string_view text) const;
  void show_setup(const System& system, std::string_view label, const Backend& backend) const;
  /// Prints a result with the fields that all results have, if the user asked for JSON.
  void show_json(std::string_view command, const Json& fields) const;
  /// Ends a Monte Carlo command: prints its JSON if asked, saves its files, and logs the time.
  [[nodiscard]] ExitStatus finish(std::string_view command, Json fields, const Backend& backend,
                                  std::vector<OutputFile> files, bool interrupted) const;
  /// Saves the files that are not empty, if the user gave --out.
  void save(std::vector<OutputFile> files) const;

  const Options& options;
  Console& console;
  const StopFlag& stop;
  const bool json;

 private:
  std::optional<OutputFolder> folder_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Command {
  std::string_view name;
  std::string_view summary;
  std::vector<std::string_view> examples;
  std::vector<OptionGroup> groups;
  ExitStatus (*run)(Context&);
};

Command code_command();
Command encode_command();
Command decode_command();
Command simulate_command();
Command operating_point_command();
Command optimize_command();
Command bench_command();
Command devices_command();

}  // namespace spat::cli
