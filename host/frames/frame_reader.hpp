#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "host/frames/frame_format.hpp"
#include "host/frames/input_stream.hpp"

/// Frames of bits or LLRs from a file of any length. docs/formats.md describes the files.
namespace spat {

/// Gathers values, and hands them on in whole frames.
class FrameBuffer {
 public:
  enum class Kind : std::uint8_t { kBits, kLlrs };
  /// It may change the values. Bits are 0 and 1.
  using Take = std::function<void(std::span<float>)>;

  FrameBuffer(Kind kind, std::size_t frame_values, std::size_t batch_frames, Take take);

  [[nodiscard]] bool holds_bits() const { return kind_ == Kind::kBits; }
  [[nodiscard]] std::size_t frame_values() const { return frame_values_; }
  [[nodiscard]] std::size_t batch_frames() const { return batch_frames_; }
  /// "36 LLRs".
  [[nodiscard]] std::string describe_frame() const;
  /// All that were added.
  [[nodiscard]] std::uint64_t values() const { return values_; }

  /// Room for more, which counts once add() is told how much of it is filled.
  std::span<float> room(std::size_t count);
  /// Hands on each batch that is full.
  void add(std::size_t count);
  /// Hands on every whole frame.
  void flush();

 private:
  void hand_on(std::size_t least_frames);

  Kind kind_;
  std::size_t frame_values_;
  std::size_t batch_frames_;
  Take take_;
  std::vector<float> pending_;
  std::size_t filled_ = 0;
  std::uint64_t values_ = 0;
};

/// Is told of a line that is taken for a heading, or of the variable that is read.
using HeadingObserver = std::function<void(std::string_view note)>;

/// Adds all the input to the buffer, which it does not flush. Throws InputError with the place and
/// the fault, and also if there is no frame, or the last is not whole.
void read_frames(InputStream& input, FrameFormat format, FrameBuffer& frames,
                 const HeadingObserver& on_heading);

// Its parts.
void read_text_frames(InputStream& input, FrameBuffer& frames, const HeadingObserver& on_heading);
void read_npy_frames(InputStream& input, FrameBuffer& frames);
/// From a MAT-file, or from Octave's text.
void read_variable_frames(InputStream& input, FrameBuffer& frames,
                          const HeadingObserver& on_heading);
void read_raw_frames(InputStream& input, FrameFormat format, FrameBuffer& frames);

}  // namespace spat
