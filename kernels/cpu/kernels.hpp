#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <span>

#include "kernels/cpu/tables.hpp"

namespace spat::cpu {

/// Which frames to simulate, and where their results go.
struct Simulated {
  /// One for each frame.
  std::span<FrameOutcome> outcomes;
  Tracks tracks;
  /// Their numbers, ascending. If empty, they run on from Transmission::first_frame, which is a
  /// multiple of 64.
  std::span<const std::uint64_t> picked;
};

/// The caller's frames.
struct Received {
  /// For each frame, an LLR for each of `slots`.
  std::span<const float> llrs;
  std::span<const std::uint32_t> slots;
};

/// Where their results go.
struct Decoded {
  /// k for each frame.
  std::span<float> posteriors;
  std::span<FrameOutcome> outcomes;
  /// Empty, or for at most Tables::frames frames: called at the start, and after each iteration.
  /// Workspace::results then holds every posterior, as an LLR.
  std::function<void()> trace;
  /// Whether a layered decoder calls it after each run instead.
  bool traces_runs = false;
};

/// The entry points for one rule and arithmetic on one instruction set. Once `stop` is set, both
/// return after the iteration in hand, and their results are void.
struct Chain {
  /// The whole chain.
  void (*simulate)(const Tables&, const DecoderParameters&, const Transmission&, const Workspace&,
                   const Simulated&, const std::atomic<bool>* stop);

  /// Decodes as many frames as there are outcomes. On likelihood ratios the posteriors
  /// saturate, and a deferred frame has none.
  void (*decode)(const Tables&, const DecoderParameters&, const Received&, const Workspace&,
                 const Decoded&, const std::atomic<bool>* stop);
};

inline constexpr std::size_t kMostTargets = 4;
using ChainFinders = std::array<const Chain& (*)(const DecoderParameters&), kMostTargets>;

/// For each instruction set. A file in rules/ defines it for one kernel, in integers of `kBits` or
/// for 0 in f32.
template <CheckKernel kKernel, int kBits>
ChainFinders chains_of();

/// The other entry points for one instruction set.
struct Kernels {
  int lanes;

  /// Fills in the parity bits of a bit-sliced codeword.
  void (*encode)(const Tables&, std::uint64_t* codeword);

  /// The chain up to the decoder, for Tables::frames frames from a multiple of that: fills
  /// Workspace::codeword, and Workspace::channel with the LLRs of the bits sent, not saturated.
  void (*transmit)(const Tables&, const Transmission&, const Workspace&);
};

struct Target {
  [[nodiscard]] const Chain& chain(const DecoderParameters& parameters) const;

  const char* name;
  /// In ChainFinders.
  std::size_t index;
  int lanes;
  /// Null if this processor lacks the instructions.
  const Kernels* kernels;
};

/// The instruction sets in this build, fastest first.
std::span<const Target> targets();

}  // namespace spat::cpu
