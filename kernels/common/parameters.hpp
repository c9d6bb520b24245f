#pragma once

#include <cstdint>

/// What every back end's kernels are told, and what they tell of each frame.
namespace spat {

struct DecoderParameters {
  bool sum_product;
  bool layered;
  bool early_stop;
  int iterations;
  /// Min-sum sends max(0, scale * minimum - offset).
  float scale;
  float offset;
};

struct Transmission {
  std::uint64_t seed;
  std::uint32_t stream;
  std::uint64_t first_frame;
  /// 1 / sigma^2.
  float snr;
};

struct FrameOutcome {
  std::int32_t bit_errors;
  std::int32_t iterations;
};

/// A frame's BCE is kept in fixed point, with this many steps to one nat.
inline constexpr float kBceSteps = 0x1p36F;

struct IterationOutcome {
  unsigned long long bce;  // The type that CUDA adds atomically.
  std::int32_t bit_errors;
};

/// Where to record what each iteration leaves.
struct Tracks {
  /// All the iterations of one frame, then of the next. Null to record nothing.
  IterationOutcome* outcomes;
  bool with_bce;
};

}  // namespace spat
