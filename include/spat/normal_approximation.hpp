#pragma once

#include <optional>

/// About the best that any code of a size can do with BPSK over AWGN: the normal approximation
/// k = n C - sqrt(n V) Qinv(BLER) + log2(n) / 2.
namespace spat {

/// Of the information density, in bits: the capacity C and the dispersion V.
struct ChannelMoments {
  double capacity = 0;
  double dispersion = 0;
};

ChannelMoments bpsk_moments(double snr_db);

double normal_approximation_bler(int k, int n, double snr_db);

/// The SNR that gives this BLER. Missing if none does, as for a rate above 1.
std::optional<double> normal_approximation_snr_db(int k, int n, double bler);

}  // namespace spat
