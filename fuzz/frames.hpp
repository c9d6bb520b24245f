#pragma once

#include <algorithm>
#include <cmath>

#include "fuzz/target.hpp"
#include "host/frames/frame_reader.hpp"

namespace spat::fuzz {

/// As bits and as LLRs. Every value must come out once, in a whole frame.
inline void read_as_frames(std::string_view bytes, FrameFormat format) {
  const File file(bytes);
  for (const auto kind : {FrameBuffer::Kind::kBits, FrameBuffer::Kind::kLlrs}) {
    const auto is_valid = [&](float value) {
      return kind == FrameBuffer::Kind::kBits ? value == 0 || value == 1 : !std::isnan(value);
    };
    std::uint64_t taken = 0;
    FrameBuffer frames(kind, 4, 3, [&](std::span<const float> values) {
      require(values.size() % 4 == 0 && std::ranges::all_of(values, is_valid));
      taken += values.size();
    });
    const StopFlag stop;
    lseek(file.descriptor(), 0, SEEK_SET);
    InputStream input(file.descriptor(), "input", stop, [] {});
    const bool is_read =
        accepts([&] { read_frames(input, format, frames, [](std::string_view) {}); });
    frames.flush();
    require(!is_read || (taken != 0 && taken == frames.values()));
  }
}

}  // namespace spat::fuzz
