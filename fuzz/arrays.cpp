// Frames and matrices as .npy, and frames as raw numbers.

#include "fuzz/frames.hpp"
#include "spat/matrix.hpp"

void spat::fuzz::read(std::string_view text) {
  using enum FrameFormat;
  for (const FrameFormat format : {kNpy, kF32, kF64, kI8}) {
    read_as_frames(text, format);
  }
  accepts([&] { parse_matrix(text, "input", {.format = MatrixFormat::kNpy}); });
  parse_matrix(text, "input", {.format = MatrixFormat::kNpy, .lifting = 5});
}
