#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spat/stop.hpp"

namespace spat {

using InputFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Throws InputError if it cannot be read.
InputFile open_input(const std::filesystem::path& path);

/// A file's or a pipe's bytes, as they arrive. What it returns is valid until the next call. It
/// throws InputError if it cannot read, and Interrupted once `stop` is set.
class InputStream {
 public:
  /// `before_waiting` runs whenever the next read would block.
  InputStream(int descriptor, std::string name, const StopFlag& stop,
              std::function<void()> before_waiting);

  [[nodiscard]] const std::string& name() const { return name_; }

  /// All the bytes in hand, which are at least `count` unless the input ends.
  std::string_view peek(std::size_t count);
  void skip(std::size_t count) { start_ += count; }

  /// Without its line end, of any system. Throws InputError past limits::kLineBytes.
  std::optional<std::string_view> next_line();
  /// Of the line last returned.
  [[nodiscard]] std::uint64_t line() const { return line_; }

  /// For a regular file: the bytes not yet skipped, and a way to read them in any order.
  [[nodiscard]] std::optional<std::uint64_t> bytes_left() const;
  void read_ahead(std::uint64_t offset, std::span<char> bytes) const;

 private:
  [[nodiscard]] std::string_view in_hand() const;
  [[nodiscard]] std::int64_t position() const;
  bool fill();

  int descriptor_;
  std::string name_;
  const StopFlag* stop_;
  std::function<void()> before_waiting_;
  std::vector<char> buffer_;
  /// The bytes to ask for, which grow with the input.
  std::size_t at_once_ = 4096;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
  std::uint64_t line_ = 0;
  bool after_return_ = false;
  bool ended_ = false;
};

}  // namespace spat
