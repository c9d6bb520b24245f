#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "host/text/output_file.hpp"

namespace spat {

/// Writes frames as lines of text, or as the rows of a .npy array. Its functions throw
/// std::system_error.
class FrameWriter {
 public:
  using Print = std::function<void(std::string_view)>;

  /// Text goes to `print`, unless there is a path. One that ends with .npy gives that format.
  FrameWriter(const std::optional<std::filesystem::path>& path, std::size_t frame_values,
              Print print);

  [[nodiscard]] bool writes_npy() const { return is_npy_; }

  /// Whole frames, and only one kind of them.
  void write(std::span<const std::uint8_t> bits);
  void write(std::span<const float> llrs);
  /// For text alone.
  void write_comment(std::string_view line) { put(line); }

  /// Only now does the file appear, or replace an older one.
  void finish();

 private:
  void put(std::string_view bytes);
  template <class Value, class Format>
  void write_frames(std::span<const Value> values, std::string_view descr, const Format& format);

  std::size_t frame_values_;
  Print print_;
  bool is_npy_;
  std::optional<DraftFile> file_;
  std::string_view descr_;
  std::uint64_t frames_ = 0;
};

}  // namespace spat
