#include "host/text/line_reader.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

LineReader::LineReader(int descriptor, std::string name, const std::atomic<bool>& stop,
                       std::function<void()> before_waiting)
    : descriptor_(descriptor),
      name_(std::move(name)),
      stop_(&stop),
      before_waiting_(std::move(before_waiting)) {}

std::string LineReader::place() const { return fmt::format("{}, line {}", name_, line_); }

bool LineReader::fill() {
  constexpr int kPatienceMilliseconds = 20;
  pollfd waiting{.fd = descriptor_, .events = POLLIN, .revents = 0};
  while (!ended_ && !*stop_ && poll(&waiting, 1, kPatienceMilliseconds) <= 0) {
    before_waiting_();
  }
  if (*stop_) {
    throw Interrupted();
  }
  std::array<char, 1U << 16U> bytes{};
  const ssize_t count = ended_ ? 0 : read(descriptor_, bytes.data(), bytes.size());
  if (count < 0) {
    throw InputError(fmt::format("cannot read {} ({}); give it a text file or a pipe", name_,
                                 std::generic_category().message(errno)));
  }
  buffer_.append(bytes.data(), static_cast<std::size_t>(count));
  ended_ = count == 0;
  return !ended_;
}

std::optional<std::string_view> LineReader::next_raw() {
  const auto is_end = [](char letter) { return letter == '\n' || letter == '\r'; };
  for (std::size_t length = 0;;) {
    const std::string_view rest = std::string_view(buffer_).substr(start_);
    if (!rest.empty() && std::exchange(after_return_, false) && rest.front() == '\n') {
      ++start_;
      continue;
    }
    length = std::find_if(rest.begin() + length, rest.end(), is_end) - rest.begin();
    if (length < rest.size()) {
      after_return_ = rest[length] == '\r';
      start_ += length + 1;
      return rest.substr(0, length);
    }
    if (length > limits::kLineBytes) {
      throw InputError(fmt::format("{}, line {}: longer than {} MiB; put one frame on each line",
                                   name_, line_ + 1, limits::kLineBytes >> 20U));
    }
    buffer_.erase(0, std::exchange(start_, 0));
    if (!fill()) {
      start_ = buffer_.size();
      return buffer_.empty() ? std::nullopt : std::optional<std::string_view>(buffer_);
    }
  }
}

std::optional<std::string_view> LineReader::next() {
  while (const auto raw = next_raw()) {
    if (++line_ == 1 && is_utf16(*raw)) {
      throw InputError(fmt::format(
          "{} is UTF-16; save it as UTF-8, or pipe it through `iconv -f UTF-16 -t UTF-8`", name_));
    }
    const std::string_view line = trim(without_bom(without_comment(*raw)));
    // A spreadsheet saves an empty row as its separators.
    if (line.find_first_not_of(" \t,;") != std::string_view::npos) {
      return line;
    }
  }
  return std::nullopt;
}

}  // namespace spat
