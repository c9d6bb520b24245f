#pragma once

#include "host/backend/cuda/fast/spec.hpp"

namespace spat::cuda::fast {

/// Picks the codewords of a block, the blocks of a multiprocessor, and where each private word
/// lies. Returns false if the posteriors and most leaves pass the device's shared memory.
bool place_state(Spec& spec, int optional_slots, const cudaDeviceProp& device);

}  // namespace spat::cuda::fast
