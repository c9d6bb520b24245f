#include "host/frames/frame_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/text/foreign_files.hpp"
#include "host/text/npy.hpp"
#include "host/text/text_file.hpp"
#include "host/text/variables.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

bool is_text_of_numbers(std::string_view start) {
  return start.size() >= 16 && start.find('\n') != std::string_view::npos &&
         start.find_first_not_of("0123456789+-.eE,; \t\r\n") == std::string_view::npos;
}

/// Someone who types a short line must not wait for more, so only a header's start asks for it.
std::size_t bytes_to_tell(std::string_view in_hand) {
  if (in_hand.starts_with("# Created by Octave")) {
    return 4096;
  }
  if (in_hand.starts_with("MATLAB")) {
    return 128;
  }
  return in_hand.starts_with(kNpyMagic.front()) ? kNpyMagic.size() : 1;
}

/// Empty for what may be raw numbers.
std::string_view kind_with_a_header(std::string_view start) {
  if (start.starts_with(kNpyMagic)) {
    return "a .npy file";
  }
  if (is_mat_file(start)) {
    return "a MAT-file";
  }
  return is_text_of_numbers(start) || is_octave_text(start) ? "text" : "";
}

}  // namespace

FrameBuffer::FrameBuffer(Kind kind, std::size_t frame_values, std::size_t batch_frames, Take take)
    : kind_(kind),
      frame_values_(frame_values),
      batch_frames_(batch_frames),
      take_(std::move(take)) {}

std::string FrameBuffer::describe_frame() const {
  return fmt::format("{} {}", frame_values_, holds_bits() ? "bits" : "LLRs");
}

std::span<float> FrameBuffer::room(std::size_t count) {
  pending_.resize(std::max(pending_.size(), filled_ + count));
  return std::span(pending_).subspan(filled_, count);
}

void FrameBuffer::add(std::size_t count) {
  filled_ += count;
  values_ += count;
  hand_on(batch_frames_);
}

void FrameBuffer::flush() { hand_on(1); }

void FrameBuffer::hand_on(std::size_t least_frames) {
  // Should `take_` throw, nothing is handed on twice.
  std::span<float> left = std::span(pending_).first(std::exchange(filled_, 0));
  while (left.size() >= least_frames * frame_values_) {
    const std::size_t count = std::min(left.size() / frame_values_, batch_frames_) * frame_values_;
    take_(left.first(count));
    left = left.subspan(count);
  }
  if (left.data() != pending_.data()) {
    std::ranges::copy(left, pending_.begin());
  }
  filled_ = left.size();
}

void read_frames(InputStream& input, FrameFormat format, FrameBuffer& frames,
                 const HeadingObserver& on_heading) {
  const auto refuse = [&](std::string_view fault) {
    throw InputError(fmt::format("{} {}", input.name(), fault));
  };
  const std::string start(input.peek(bytes_to_tell(input.peek(1))).substr(0, 4096));
  const bool is_raw = format >= FrameFormat::kF32;
  if (start.empty()) {
    refuse(fmt::format("is empty, and holds no frame; give frames of {}", frames.describe_frame()));
  }
  if (const std::string_view kind = kind_with_a_header(start); is_raw && !kind.empty()) {
    refuse(fmt::format("is {}, and not raw numbers; leave out --input-format", kind));
  }
  if (const auto fault = foreign_file_fault(start);
      fault && !(is_raw && start.starts_with('\x1F'))) {
    // gzip's short mark could be three raw LLRs.
    refuse(*fault);
  } else if (is_raw) {
    read_raw_frames(input, format, frames);
  } else if (is_mat_file(start) || is_octave_text(start)) {
    read_variable_frames(input, frames, on_heading);
  } else if (format == FrameFormat::kNpy || start.starts_with(kNpyMagic)) {
    read_npy_frames(input, frames);
  } else if (is_utf16(start)) {
    refuse("is UTF-16; save it as UTF-8, or pipe it through `iconv -f UTF-16 -t UTF-8`");
  } else {
    try {
      read_text_frames(input, frames, is_binary(start) ? [](std::string_view) {} : on_heading);
    } catch (const InputError&) {
      if (is_binary(start)) {
        refuse(
            "is binary; for raw numbers, give the type that they were written in, with "
            "--input-format f32, f64 or i8");
      }
      throw;
    }
  }
}

}  // namespace spat
