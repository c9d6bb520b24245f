#pragma once

#include <vector>

#include "spat/link.hpp"

/// The channel that each bit level of a link's axis is, from the sign on.
namespace spat {

inline bool has_gaussian_llrs(const Link& link) {
  return link.bits_per_dimension() == 1 && link.channel == Channel::kAwgn;
}

/// The SNR, not in dB, at which BPSK over AWGN has the level's capacity.
std::vector<double> equivalent_snrs(const Link& link, double snr_db);

/// The probabilities that the LLR of a 0 rounds to each multiple of `step`, from -`steps` to
/// `steps`. The two ends hold all beyond them.
std::vector<std::vector<double>> llr_distributions(const Link& link, double snr_db, double step,
                                                   int steps);

}  // namespace spat
