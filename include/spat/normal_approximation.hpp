#pragma once

#include <optional>
#include <vector>

#include "spat/link.hpp"

/// About the best that any code of a size can do on a link whose bits are demapped one by one: the
/// normal approximation k = n C - sqrt(n V) Qinv(BLER) + log2(n) / 2.
namespace spat {

/// Of the information density, in bits for each bit sent: the capacity C and the dispersion V.
struct ChannelMoments {
  double capacity = 0;
  double dispersion = 0;
};

/// Over AWGN.
ChannelMoments bpsk_moments(double snr_db);
ChannelMoments link_moments(const Link& link, double snr_db);

/// What each bit of a symbol's axis lacks of a capacity of 1, from the sign on.
std::vector<double> capacity_losses(const Link& link, double snr_db);

double normal_approximation_bler(int k, int n, double snr_db, const Link& link = {});

/// The SNR that gives this BLER. Missing if none does, as for a rate above 1.
std::optional<double> normal_approximation_snr_db(int k, int n, double bler, const Link& link = {});

}  // namespace spat
