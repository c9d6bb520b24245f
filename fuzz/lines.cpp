#include "fuzz/frames.hpp"

void spat::fuzz::read(std::string_view text) { read_as_frames(text, FrameFormat::kAuto); }
