#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/common/philox.hpp"
#include "kernels/cpu/tables.hpp"

/// Information bits and the encoder. Both are bit-sliced, so plain words serve as vectors.
namespace spat::cpu {

/// Draws the information bits of the 32 frames around `frame`.
inline void draw_information(const Tables& tables, const Transmission& transmission,
                             std::uint64_t frame, std::uint32_t* codeword) {
  const std::span<const std::uint32_t> slots = tables.information;
  for (std::size_t first = 0; first < slots.size(); first += 4) {
    const philox::Words quad = philox::generate(
        philox::information_counter(frame, first / 4, transmission.stream), transmission.seed);
    const std::array words{quad.x, quad.y, quad.z, quad.w};
    for (std::size_t word = 0; word < 4 && first + word < slots.size(); ++word) {
      codeword[slots[first + word]] = words[word];
    }
  }
}

/// Fills in the parity bits of 32 frames.
inline void encode_words(const Tables& tables, std::uint32_t* codeword) {
  for (auto step = tables.encoding.begin(); step != tables.encoding.end();) {
    const std::uint32_t target = *step++;
    std::uint32_t sum = 0;
    for (std::uint32_t terms = *step++; terms > 0; --terms) {
      sum ^= codeword[*step++];
    }
    codeword[target] = sum;
  }
}

}  // namespace spat::cpu
