#pragma once

#include <cstdint>

#include "kernels/common/portable.hpp"

/// What every back end's kernels are told, and what they tell of each frame.
namespace spat {

/// A fixed-point decoder's arithmetic, in steps. docs/fixed-point.md defines it.
struct Quantization {
  static constexpr int kScaleBits = 15;

  /// The width of the integers that hold the values; 0 for floating point.
  int storage_bits;
  float step;
  float steps_per_llr;
  std::int32_t channel_limit;
  std::int32_t message_limit;
  std::int32_t posterior_limit;
  /// In units of 2^-kScaleBits.
  std::int32_t scale;
  std::int32_t offset;
};

/// Min-sum's correction in one layer of one iteration, for floating point and in steps.
struct alignas(16) Weight {
  float scale;
  float offset;
  std::int32_t fixed_scale;
  std::int32_t fixed_offset;
};

/// For each iteration, a weight for each row of the base graph. The last iteration and the last row
/// stand for all after them.
struct WeightTable {
  /// `iteration` counts from 1.
  [[nodiscard]] SPAT_PORTABLE const Weight* at(int iteration, int row) const {
    return values + ((iteration < iterations ? iteration : iterations) - 1) * rows +
           (row < rows ? row : rows - 1);
  }

  /// Null where one weight serves throughout.
  const Weight* values;
  int iterations;
  int rows;
};

/// See spat/rule.hpp, which NVRTC does not need.
enum class CheckKernel : std::uint8_t;

struct DecoderParameters {
  CheckKernel kernel;
  /// For sum-product: on LLRs, and not on likelihood ratios.
  bool log_domain;
  bool layered;
  bool early_stop;
  int iterations;
  /// On likelihood ratios, a frame that is no codeword after so many iterations is deferred, unless
  /// that was its last.
  int ratio_iterations;
  /// Min-sum sends max(0, scale * minimum - offset).
  float scale;
  float offset;
  /// In floating point: the largest channel LLR, and the largest message.
  float channel_limit;
  float message_limit;
  Quantization fixed;
  /// If it has values, they take the place of the scales and offsets above.
  WeightTable weights;
};

struct BiasTables;

struct Transmission {
  std::uint64_t seed;
  std::uint32_t stream;
  std::uint64_t first_frame;
  /// As Link defines it, not in dB.
  float snr;
  /// Null unless the frames are for importance sampling.
  const BiasTables* bias;
};

/// A symbol has one or two real *axes*, each with an amplitude for some bits.
struct Modulation {
  std::uint32_t axes;
  std::uint32_t bits_per_axis;
  bool fades;
  bool max_log;
};

struct FrameOutcome {
  std::int32_t bit_errors;
  std::uint16_t iterations;
  /// Whether every kept check holds. A simulated frame without bit errors may leave it false.
  bool checks_hold;
  /// Whether it is left to the log domain. The rest is then void.
  bool deferred;
};

/// A frame's BCE is kept in fixed point, with this many steps to one nat.
inline constexpr float kBceSteps = 0x1p36F;

struct IterationOutcome {
  unsigned long long bce;  // The type that CUDA adds atomically.
  std::int32_t bit_errors;
  bool checks_hold;
};

/// Where to record what each iteration leaves.
struct Tracks {
  /// All the iterations of one frame, then of the next. Null to record nothing.
  IterationOutcome* outcomes;
  bool with_bce;
};

}  // namespace spat
