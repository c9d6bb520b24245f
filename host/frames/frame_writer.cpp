#include "host/frames/frame_writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "host/text/frame_lines.hpp"
#include "host/text/npy.hpp"
#include "host/text/words.hpp"

namespace spat {

FrameWriter::FrameWriter(const std::optional<std::filesystem::path>& path, std::size_t frame_values,
                         Print print)
    : frame_values_(frame_values),
      print_(std::move(print)),
      is_npy_(path && canonical_name(path->extension().string()) == ".npy") {
  if (path) {
    file_.emplace(*path);
  }
  if (is_npy_) {
    // This keeps the place of the header, until the frames are counted.
    put(format_npy_header("", 0, 0));
  }
}

void FrameWriter::put(std::string_view bytes) {
  if (file_) {
    file_->append(bytes);
  } else {
    print_(bytes);
  }
}

template <class Value, class Format>
void FrameWriter::write_frames(std::span<const Value> values, std::string_view descr,
                               const Format& format) {
  descr_ = descr;
  frames_ += values.size() / frame_values_;
  if (is_npy_) {
    put({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
    return;
  }
  std::string text;
  for (; !values.empty(); values = values.subspan(frame_values_)) {
    text.append(format(values.first(frame_values_))).push_back('\n');
  }
  put(text);
}

void FrameWriter::write(std::span<const std::uint8_t> bits) {
  write_frames(bits, "|u1", format_bits);
}

void FrameWriter::write(std::span<const float> llrs) {
  write_frames(llrs, "<f4",
               [](std::span<const float> frame) { return fmt::to_string(fmt::join(frame, " ")); });
}

void FrameWriter::finish() {
  if (file_ && is_npy_) {
    file_->overwrite_start(format_npy_header(descr_, frames_, frame_values_));
  }
  if (file_) {
    file_->replace();
  }
}

}  // namespace spat
