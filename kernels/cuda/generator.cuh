#pragma once

#ifndef __CUDACC_RTC__
#include <curand_kernel.h>
#endif

#include "kernels/common/philox.hpp"
#include "kernels/cuda/intrinsics.cuh"

namespace spat::cuda {

/// The four words of Philox4x32-10 at a counter whose low half is under 2^62.
SPAT_DEVICE philox::Words philox_words(philox::Words counter, std::uint64_t key) {
#ifdef __CUDACC_RTC__
  // NVRTC runs on machines that lack the toolkit's headers, so the fast kernels take the CPU's
  // rounds. The test PhiloxEqualsCurandWordForWord holds those to the library.
  return philox::generate(counter, key);
#else
  // cuRAND's subsequence is the counter's high half, and its offset counts single words.
  const std::uint64_t subsequence = std::uint64_t{counter.w} << 32U | counter.z;
  const std::uint64_t offset = 4 * (std::uint64_t{counter.y} << 32U | counter.x);
  curandStatePhilox4_32_10_t state;
  curand_init(key, subsequence, offset, &state);
  const uint4 words = curand4(&state);
  return {.x = words.x, .y = words.y, .z = words.z, .w = words.w};
#endif
}

}  // namespace spat::cuda
