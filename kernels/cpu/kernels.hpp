#pragma once

#include <cstdint>
#include <span>

#include "kernels/cpu/tables.hpp"

namespace spat::cpu {

/// The entry points for one instruction set.
struct Kernels {
  int lanes;

  /// The whole chain, for as many frames as `outcomes` holds. The first is a multiple of 32.
  void (*simulate)(const Tables&, const DecoderParameters&, const Transmission&, const Workspace&,
                   std::span<FrameOutcome> outcomes, Tracks);

  /// Decodes as many frames as `iterations` holds, from n LLRs each to k posteriors each.
  void (*decode)(const Tables&, const DecoderParameters&, std::span<const float> llrs,
                 const Workspace&, std::span<float> posteriors, std::span<int> iterations);

  /// The chain up to the decoder, for one vector of frames: fills Workspace::codeword, and
  /// Workspace::channel with LLRs.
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
