#pragma once

#include "kernels/cuda/piece.cuh"

namespace spat::cuda {

/// The encoder of any matrix, one parity bit a step. `bits` starts at this thread's codeword. It
/// ends with a barrier.
template <class ThreadRole, class Bits>
SPAT_DEVICE void encode_by_steps(const Encoder& encoder, const ThreadRole& role, Bits* bits) {
  const EncodingStep* const steps = encoder.steps.items;
  const std::uint32_t* const terms = encoder.terms.items;
  for_each_in(encoder.levels, role, [&](std::uint32_t number) {
    const EncodingStep step = fetch(steps + number);
    unsigned sum = 0;
#pragma unroll 2
    for (std::uint32_t index = 0; index < step.terms; ++index) {
      sum ^= bits[fetch(terms + (step.first_term + index))];
    }
    bits[step.bit] = sum;
  });
}

}  // namespace spat::cuda
