#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

namespace spat {

/// Rayleigh fading is independent for each symbol, has a mean power of 1, and is known.
enum class Channel : std::uint8_t { kAwgn, kRayleigh };

/// What lies between encoder and decoder. The SNR is 1 / sigma^2 for BPSK, and otherwise Es/N0.
struct Link {
  /// The real dimensions of a symbol. Each carries noise of variance N0 / 2.
  [[nodiscard]] int dimensions() const { return bits_per_symbol == 1 ? 1 : 2; }
  [[nodiscard]] int bits_per_dimension() const { return bits_per_symbol / dimensions(); }

  /// SNR less Es/N0, in dB.
  [[nodiscard]] double snr_over_esn0_db() const { return 10 * std::log10(2.0 / dimensions()); }

  /// SNR less Eb/N0, in dB.
  [[nodiscard]] double snr_over_ebn0_db(double rate) const {
    return snr_over_esn0_db() + 10 * std::log10(rate * bits_per_symbol);
  }

  /// Above this, no bit is received wrong in any run of a practical length.
  [[nodiscard]] double highest_snr_db() const { return *this == Link() ? 40 : 72; }

  /// 1 for BPSK; 2, 4, 6 or 8 for the QPSK and QAM of TS 38.211 clause 5.1.
  int bits_per_symbol = 1;
  Channel channel = Channel::kAwgn;

  friend bool operator==(const Link&, const Link&) = default;
};

/// "bpsk", "qpsk", "16qam", "64qam" or "256qam".
std::string modulation_name(const Link& link);
std::string_view name_of(Channel channel);
/// For people: "16qam, rayleigh".
std::string describe(const Link& link);

/// Throws InputError unless the modulation exists, and n bits fill whole symbols.
void validate(const Link& link, int n);

}  // namespace spat
