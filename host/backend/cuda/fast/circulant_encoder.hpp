#pragma once

#include "host/backend/cuda/fast/spec.hpp"

namespace spat::cuda::fast {

/// Gives the spec its steps, if the parity part is triangular but for a core whose rows add up to
/// one circulant. That holds for 5G, Wi-Fi and WiMAX.
void plan_circulant_encoder(Spec& spec);

}  // namespace spat::cuda::fast
