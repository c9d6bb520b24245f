#pragma once

#include <cstdint>

#include "kernels/common/philox.hpp"
#include "kernels/cpu/tables.hpp"

/// Information bits and the encoder. Both are bit-sliced, so plain words serve as vectors.
namespace spat::cpu {

/// Draws the information bits of the 32 frames around `frame`.
inline void draw_information(const Tables& tables, const Transmission& transmission,
                             std::uint64_t frame, std::uint32_t* codeword) {
  // The last quad may run into the parity bits, which are written afterwards.
  for (int bit = 0; bit < tables.information_bits; bit += 4) {
    const philox::Words words = philox::generate(
        philox::information_counter(frame, bit / 4, transmission.stream), transmission.seed);
    codeword[bit] = words.x;
    codeword[bit + 1] = words.y;
    codeword[bit + 2] = words.z;
    codeword[bit + 3] = words.w;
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
