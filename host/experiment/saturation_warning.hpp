#pragma once

#include <span>
#include <string_view>

#include "spat/simulator.hpp"

/// Warnings that a fixed-point decoder clips many channel LLRs. Both say whether they warned.
namespace spat {

/// `which` follows "the channel LLRs".
bool warn_of_saturation(Monitor& monitor, const Decoder& decoder, double share,
                        std::string_view which);

/// For the lowest such SNR alone.
bool warn_of_saturation(Monitor& monitor, const System& system, std::span<const double> snrs_db);

}  // namespace spat
