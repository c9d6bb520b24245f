#pragma once

#include "spat/job.hpp"

namespace spat {

/// Whether some message reaches every information bit that is not sent, within the decoder's
/// iterations. If not, at least half of the frames fail at any SNR.
bool can_decode(const System& system);

}  // namespace spat
