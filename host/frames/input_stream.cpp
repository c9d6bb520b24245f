#include "host/frames/input_stream.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {

InputFile open_input(const std::filesystem::path& path) {
  InputFile file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) {
    throw InputError(fmt::format("{}: cannot read it ({}); check the path", path.string(),
                                 std::generic_category().message(errno)));
  }
  return file;
}

InputStream::InputStream(int descriptor, std::string name, const StopFlag& stop,
                         std::function<void()> before_waiting)
    : descriptor_(descriptor),
      name_(std::move(name)),
      stop_(&stop),
      before_waiting_(std::move(before_waiting)) {}

std::string_view InputStream::in_hand() const {
  return std::string_view(buffer_.data(), end_).substr(start_);
}

bool InputStream::fill() {
  constexpr int kPatienceMilliseconds = 20;
  constexpr std::size_t kMostAtOnce = std::size_t{1} << 17U;
  pollfd waiting{.fd = descriptor_, .events = POLLIN, .revents = 0};
  while (!ended_ && !*stop_ && poll(&waiting, 1, kPatienceMilliseconds) <= 0) {
    before_waiting_();
  }
  throw_if_set(stop_);
  std::shift_left(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(end_),
                  static_cast<std::ptrdiff_t>(start_));
  end_ -= std::exchange(start_, 0);
  buffer_.resize(std::max(buffer_.size(), end_ + at_once_));
  const ssize_t count = ended_ ? 0 : read(descriptor_, &buffer_[end_], at_once_);
  if (count < 0) {
    throw InputError(fmt::format("cannot read {} ({}); give a file or a pipe", name_,
                                 std::generic_category().message(errno)));
  }
  end_ += count;
  at_once_ = std::clamp<std::size_t>(2 * count, at_once_, kMostAtOnce);
  ended_ = count == 0;
  return !ended_;
}

std::string_view InputStream::peek(std::size_t count) {
  while (end_ - start_ < count && fill()) {
  }
  return in_hand();
}

std::optional<std::string_view> InputStream::next_line() {
  if (std::exchange(after_return_, false) && peek(1).starts_with('\n')) {
    skip(1);
  }
  const auto is_end = [](char letter) { return letter == '\n' || letter == '\r'; };
  std::size_t length = 0;
  for (bool has_more = true; has_more; has_more = length == in_hand().size() && fill()) {
    const std::string_view rest = in_hand();
    length = std::find_if(rest.begin() + length, rest.end(), is_end) - rest.begin();
    if (length > limits::kLineBytes) {
      throw InputError(fmt::format("{}, line {}: longer than {} MiB; put one frame on each line",
                                   name_, line_ + 1, limits::kLineBytes >> 20U));
    }
  }
  const std::string_view rest = in_hand();
  if (rest.empty()) {
    return std::nullopt;
  }
  after_return_ = rest.substr(length).starts_with('\r');
  skip(std::min(length + 1, rest.size()));
  ++line_;
  return rest.substr(0, length);
}

std::int64_t InputStream::position() const {
  return lseek(descriptor_, 0, SEEK_CUR) - std::ssize(in_hand());
}

std::optional<std::uint64_t> InputStream::bytes_left() const {
  struct stat status{};
  return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)
             ? std::optional<std::uint64_t>(status.st_size - position())
             : std::nullopt;
}

void InputStream::read_ahead(std::uint64_t offset, std::span<char> bytes) const {
  throw_if_set(stop_);
  if (pread(descriptor_, bytes.data(), bytes.size(), position() + static_cast<off_t>(offset)) !=
      std::ssize(bytes)) {
    throw InputError(
        fmt::format("cannot read all of {}; check that nothing else writes it", name_));
  }
}

}  // namespace spat
