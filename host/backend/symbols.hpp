#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/common/mapping.hpp"
#include "kernels/common/parameters.hpp"
#include "spat/job.hpp"

/// A frame as the symbols that meet the channel.
namespace spat {

struct Symbol {
  /// Keys its noise and its fading. It stays the same when transmissions are added.
  std::uint32_t number = 0;
  /// Times the SNR, it is 1 / sigma^2 for the mapper's amplitudes.
  float weight = 0;
  /// By axis, and then by bit.
  std::array<std::array<int, kMostBitsPerAxis>, 2> positions{};
};

Modulation modulation_of(const Link& link);

/// By ascending number. Empty for one transmission of BPSK over AWGN, where the kernels draw each
/// position's LLR directly, and just as they would from its symbol.
std::vector<Symbol> symbols_of(const System& system);

}  // namespace spat
