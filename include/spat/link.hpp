#pragma once

#include <cmath>

namespace spat {

/// What lies between encoder and decoder: BPSK over real AWGN, with SNR = 1 / sigma^2.
struct Link {
  /// The real dimensions of a symbol. Each carries noise of variance N0 / 2.
  [[nodiscard]] int dimensions() const { return bits_per_symbol == 1 ? 1 : 2; }

  /// SNR less Es/N0, in dB.
  [[nodiscard]] double snr_over_esn0_db() const { return 10 * std::log10(2.0 / dimensions()); }

  /// SNR less Eb/N0, in dB.
  [[nodiscard]] double snr_over_ebn0_db(double rate) const {
    return snr_over_esn0_db() + 10 * std::log10(rate * bits_per_symbol);
  }

  int bits_per_symbol = 1;

  friend bool operator==(const Link&, const Link&) = default;
};

}  // namespace spat
