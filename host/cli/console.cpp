#include "host/cli/console.hpp"

#include <fmt/format.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "host/text/words.hpp"

namespace spat::cli {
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

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Console::Console()
    : terminal_(isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb"),
      unicode_(locale_is_utf8()),
      log_(std::make_shared<spdlog::logger>(
          "spat", std::make_shared<spdlog::sinks::stderr_color_sink_st>())) {
  log_->set_pattern(terminal_ ? "%^%l%$: %v" : "[%T] %l: %v");
}

Console::~Console() { clear_live_line(); }

void Console::be_quiet() {
  quiet_ = true;
  log_->set_level(spdlog::level::warn);
}

void Console::clear_live_line() {
  if (std::exchange(live_line_, false)) {
    static_cast<void>(std::fputs("\r\x1b[K", stderr));
  }
}

void Console::print(std::string_view text) {
  clear_live_line();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the results");
  }
}

void Console::note(std::string_view message) {
  clear_live_line();
  log_->info(message);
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
  if (quiet_ || now - last_shown_ < (terminal_ ? 100ms : 5s)) {
    return;
  }
  last_shown_ = now;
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
  fmt::print(stderr, "\r{}\x1b[K", line);
  live_line_ = true;
}

}  // namespace spat::cli
