#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/command/frame_decoder.hpp"
#include "host/frames/frame_format.hpp"

namespace spat::cli {

/// Counts the frames that fail their checks or, as transport blocks, their CRCs. It keeps the first
/// few to try with the other sign.
class CheckTally {
 public:
  /// `llrs` are what the decoder was given. It warns of the first CRCs that fail.
  void add(std::span<const float> llrs, const Decoded& decoded, Monitor& monitor);

  /// Tells the user. `sign` is the one that they gave.
  void report(FrameDecoder& decoder, LlrSign sign, const Invocation& call) const;

 private:
  std::uint64_t frames_ = 0;
  std::uint64_t failures_ = 0;
  std::vector<float> negated_;
};

}  // namespace spat::cli
