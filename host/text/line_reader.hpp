#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace spat {

/// Reads a stream's lines of data as they arrive, without a byte order mark, blank lines,
/// # comments, or line ends of any system.
class LineReader {
 public:
  /// `before_waiting` runs whenever the next read would block.
  LineReader(int descriptor, std::string name, const std::atomic<bool>& stop,
             std::function<void()> before_waiting);

  /// Valid until the next call. Throws InputError for a line past limits::kLineBytes, and
  /// Interrupted once `stop` is set.
  std::optional<std::string_view> next();

  /// "standard input, line 7", for the line last returned.
  [[nodiscard]] std::string place() const;

 private:
  std::optional<std::string_view> next_raw();
  bool fill();

  int descriptor_;
  std::string name_;
  const std::atomic<bool>* stop_;
  std::function<void()> before_waiting_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::uint64_t line_ = 0;
  bool after_return_ = false;
  bool ended_ = false;
};

}  // namespace spat
