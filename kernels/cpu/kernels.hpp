#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "kernels/cpu/tables.hpp"

namespace spat::cpu {

/// Where the results of the caller's frames go.
struct Decoded {
  /// k for each frame.
  std::span<float> posteriors;
  std::span<FrameOutcome> outcomes;
  /// Empty, or for a single frame: called at the start, and after each run of a layered decoder or
  /// each iteration of a flooding one. Workspace::results then holds every posterior, as an LLR.
  std::function<void()> trace;
};

/// The entry points for one rule and arithmetic on one instruction set.
struct Chain {
  /// The whole chain, for as many frames as `outcomes` holds. The first is a multiple of 64.
  void (*simulate)(const Tables&, const DecoderParameters&, const Transmission&, const Workspace&,
                   std::span<FrameOutcome> outcomes, Tracks);

  /// Decodes as many frames as there are outcomes, from n LLRs each.
  void (*decode)(const Tables&, const DecoderParameters&, std::span<const float> llrs,
                 const Workspace&, const Decoded&);
};

/// The entry points for one instruction set.
struct Kernels {
  int lanes;
  const Chain& (*chain)(const DecoderParameters&);

  /// Fills in the parity bits of a bit-sliced codeword.
  void (*encode)(const Tables&, std::uint64_t* codeword);

  /// The chain up to the decoder, for Tables::frames frames from a multiple of that: fills
  /// Workspace::codeword, and Workspace::channel with the LLRs of the bits sent, not saturated.
  void (*transmit)(const Tables&, const Transmission&, const Workspace&);
};

struct Target {
  const char* name;
  int lanes;
  /// Null if this processor lacks the instructions.
  const Kernels* kernels;
};

/// The instruction sets in this build, fastest first.
std::span<const Target> targets();

}  // namespace spat::cpu
