#pragma once

#include <span>

#include "spat/job.hpp"

/// The share of the positions sent whose LLR is too large for a fixed-point decoder's channel
/// width. It is 0 for floating point.
namespace spat {

/// Its expected value at an SNR. For QAM and fading, that comes from a sample.
double saturated_share(const System& system, double snr_db);

/// Among the caller's frames.
double saturated_share(const System& system, std::span<const float> llrs);

}  // namespace spat
