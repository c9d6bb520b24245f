#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "host/report/terminal/layout.hpp"
#include "host/text/json.hpp"
#include "spat/options.hpp"
#include "spat/simulator.hpp"

namespace spdlog {
class logger;  // NOLINT(readability-identifier-naming): spdlog's name
}

namespace spat {

/// The two output streams. Results go to standard output. Progress goes to standard error, as one
/// live line on a terminal and as log lines otherwise.
class Console final : public Monitor {
 public:
  /// Where a program that embeds the commands takes their output. It gets records, and no tables.
  struct Host {
    std::function<void(const Json&)> record;
    /// Progress and warnings, without the notes.
    std::function<void(std::string_view)> messages;
    /// Whether a line there can be drawn again.
    bool live = false;
  };

  Console();
  explicit Console(Host host);
  ~Console() override;
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  /// Applies --json and --quiet.
  void configure(const Options& options);
  [[nodiscard]] bool wants_json() const { return json_; }

  /// These throw std::system_error if standard output cannot take the text.
  void print(std::string_view text);
  /// Prints tables, unless JSON is wanted.
  void show(std::string_view text);
  /// The same for sentences, which it fits to the width.
  void show_lines(std::string_view text) { show(wrapped(text, style_.columns)); }
  /// Prints a file's bytes, but no binary ones on a terminal.
  void print_file(std::string_view bytes);
  /// Prints or hands over a result's JSON, if that is wanted.
  void deliver(const Json& record);

  void set_heading(std::string_view heading) override { heading_ = heading; }

  void fail(std::string_view message);

  void progress(std::string_view part, double fraction, std::string_view detail) override;
  void note(std::string_view message) override;
  void warn(std::string_view message) override;

  /// By the user's locale, and by COLUMNS or the width of their terminal.
  [[nodiscard]] const TextStyle& style() const { return style_; }

 private:
  using Clock = std::chrono::steady_clock;

  void clear_live_line();
  void show_live(std::string_view text) const;

  Host host_;
  bool terminal_;
  TextStyle style_;
  bool json_ = false;
  bool quiet_ = false;
  /// The width of the live line; 0 if there is none.
  std::size_t live_width_ = 0;
  std::shared_ptr<spdlog::logger> log_;
  std::string heading_;
  /// The task being timed, with the share of it that was done when first seen.
  std::string task_;
  double first_fraction_ = 0;
  Clock::time_point task_start_;
  Clock::time_point last_shown_ = Clock::now();
  bool has_shown_progress_ = false;
};

}  // namespace spat
