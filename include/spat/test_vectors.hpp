#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "spat/backend.hpp"

/// Single frames in full, to check other decoders against. The CPU kernels make them.
namespace spat {

/// One simulated frame, as the decoder receives it.
struct DrawnFrame {
  std::uint64_t number = 0;
  std::vector<std::uint8_t> information;
  /// Those of channel_order(). A repeated bit has the sum of its LLRs first, and 0 after that.
  std::vector<float> llrs;
};

/// The frames of these numbers. Decoding them repeats the CPU back end's simulation: exactly under
/// the min-sum rules, and up to rounding under SPA. A GPU draws the same LLRs up to rounding.
std::vector<DrawnFrame> draw_frames(const System& system, double snr_db, Noise noise,
                                    std::span<const std::uint64_t> numbers,
                                    const CpuSettings& settings = {},
                                    const std::shared_ptr<const Bias>& bias = nullptr);

struct TraceStep {
  /// From 1; 0 stands for the channel's values.
  int iteration = 0;
  /// The base-graph row just updated. Missing for the channel's values, and for a whole iteration.
  std::optional<int> row;
  /// An LLR for each of DecodingGraph::positions.
  std::span<const float> posteriors;
};

/// Decodes one frame, and shows the posteriors at the start and after each layer or, for flooding
/// and without `by_layer`, each iteration.
Answer trace_decoder(const System& system, std::span<const float> llrs,
                     const std::function<void(const TraceStep&)>& show,
                     const CpuSettings& settings = {}, bool by_layer = true);

}  // namespace spat
