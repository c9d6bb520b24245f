#include "host/command/console.hpp"

#include <fmt/format.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "host/text/words.hpp"

namespace spat {
namespace {

using namespace std::chrono_literals;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? canonical_name(value) : "";
}

bool locale_is_utf8() {
  for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    if (const std::string value = environment(name); !value.empty()) {
      return value.find("utf") != std::string::npos;
    }
  }
  return false;
}

std::size_t terminal_columns(int descriptor = STDERR_FILENO) {
  winsize size{};
  return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::size_t table_columns() {
  return std::clamp<std::size_t>(
      parse_count(environment("COLUMNS")).value_or(terminal_columns(STDOUT_FILENO)),
      TextStyle::kLeastColumns, 10'000);
}

class HostSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  explicit HostSink(std::function<void(std::string_view)> write) : write_(std::move(write)) {}

 protected:
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t text;
    formatter_->format(message, text);
    write_({text.data(), text.size()});
  }
  void flush_() override {}

 private:
  std::function<void(std::string_view)> write_;
};

}  // namespace

Console::Console(Host host)
    : host_(std::move(host)),
      terminal_(host_.live),
      log_(std::make_shared<spdlog::logger>("spat", std::make_shared<HostSink>(host_.messages))) {
  log_->set_pattern("spat: %l: %v");
}

Console::Console()
    : terminal_(isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb"),
      style_{.unicode = locale_is_utf8(), .columns = table_columns()},
      log_(std::make_shared<spdlog::logger>(
          "spat", std::make_shared<spdlog::sinks::stderr_color_sink_st>())) {
  log_->set_pattern(terminal_ ? "%^%l%$: %v" : "[%T] %l: %v");
}

Console::~Console() { clear_live_line(); }

void Console::configure(const Options& options) {
  json_ = host_.record || options.is_on("json");
  if (options.is_on("quiet")) {
    quiet_ = true;
    log_->set_level(spdlog::level::warn);
  }
}

void Console::clear_live_line() {
  if (live_width_ != 0) {
    // A notebook knows no escape codes.
    show_live(fmt::format("\r{:{}}\r", "", std::exchange(live_width_, 0)));
  }
}

void Console::show_live(std::string_view text) const {
  if (host_.messages) {
    host_.messages(text);
  } else {
    static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
  }
}

void Console::print(std::string_view text) {
  clear_live_line();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the results");
  }
}

void Console::print_file(std::string_view bytes) {
  if (is_binary(bytes) && isatty(STDOUT_FILENO) != 0) {
    warn("the file is binary, and is not shown; redirect it with >, or save it with --out DIR");
  } else {
    print(bytes);
  }
}

void Console::show(std::string_view text) {
  if (!json_) {
    print(text);
  }
}

void Console::deliver(const Json& record) {
  if (host_.record) {
    clear_live_line();
    host_.record(record);
  } else if (json_) {
    print(format_by_key(record));
  }
}

void Console::note(std::string_view message) {
  if (!host_.messages) {
    clear_live_line();
    log_->info(message);
  }
}

void Console::warn(std::string_view message) {
  clear_live_line();
  log_->warn(message);
}

void Console::fail(std::string_view message) {
  clear_live_line();
  log_->error(message);
}

void Console::progress(std::string_view part, double fraction, std::string_view detail) {
  const std::string task = heading_ + std::string(part);
  const Clock::time_point now = Clock::now();
  if (task != task_) {
    task_ = task;
    task_start_ = now;
    first_fraction_ = fraction;
  }
  // A log gets its first line within a second.
  const auto pause = has_shown_progress_ ? 5000ms : 700ms;
  if (quiet_ || now - last_shown_ < (terminal_ ? 100ms : pause)) {
    return;
  }
  last_shown_ = now;
  has_shown_progress_ = true;
  const double elapsed = std::chrono::duration<double>(now - task_start_).count();
  const std::string left =
      fraction > first_fraction_ && elapsed > 0.3
          ? fmt::format(", {} left",
                        describe_seconds(elapsed * (1 - fraction) / (fraction - first_fraction_)))
          : "";
  if (!terminal_) {
    log_->info("{}: {:.0f} %{}; {}", task, 100 * fraction, left, detail);
    return;
  }
  constexpr int kBarWidth = 12;
  const auto filled = static_cast<std::size_t>(std::clamp(fraction, 0.0, 1.0) * kBarWidth);
  std::string line = fmt::format("{} [{:<{}}] {:.0f} %{}; {}", task, std::string(filled, '='),
                                 kBarWidth, 100 * fraction, left, detail);
  // A line that wraps cannot be redrawn.
  line.resize(std::min(line.size(), terminal_columns() - 1));
  live_width_ = std::min(std::max(live_width_, line.size()), terminal_columns() - 1);
  show_live(fmt::format("\r{:{}}", line, live_width_));
}

}  // namespace spat
