#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "spat/names.hpp"

namespace spat {

/// Rayleigh fading is independent for each symbol, has a mean power of 1, and is known.
enum class Channel : std::uint8_t { kAwgn, kRayleigh };
inline constexpr auto kChannels = std::to_array<Name<Channel>>(
    {{.value = Channel::kAwgn, .name = "awgn"}, {.value = Channel::kRayleigh, .name = "rayleigh"}});
constexpr const auto& names_of(Channel /*channel*/) { return kChannels; }

/// How a QAM symbol becomes LLRs: from the likelihoods of all points, or for each value of a bit
/// from its nearest point alone. For BPSK and QPSK the two are the same.
enum class Demapper : std::uint8_t { kExact, kMaxLog };

inline constexpr auto kDemappers =
    std::to_array<Name<Demapper>>({{.value = Demapper::kExact, .name = "exact"},
                                   {.value = Demapper::kMaxLog, .name = "max-log"}});
constexpr const auto& names_of(Demapper /*demapper*/) { return kDemappers; }

/// By the bits in a symbol. The rotation of pi/2-BPSK (TS 38.211 clause 5.1.1) changes no LLR.
inline constexpr auto kModulations =
    std::to_array<Name<int>>({{.value = 1, .name = "bpsk", .aliases = "pi/2-bpsk pi2-bpsk"},
                              {.value = 2, .name = "qpsk", .aliases = "4qam qam4"},
                              {.value = 4, .name = "16qam", .aliases = "qam16"},
                              {.value = 6, .name = "64qam", .aliases = "qam64"},
                              {.value = 8, .name = "256qam", .aliases = "qam256"},
                              {.value = 10, .name = "1024qam", .aliases = "qam1024"}});

/// The three measures of an SNR.
enum class SnrAxis : std::uint8_t { kSnr, kEsn0, kEbn0 };

inline constexpr auto kSnrAxes =
    std::to_array<Name<SnrAxis>>({{.value = SnrAxis::kSnr, .name = "snr"},
                                  {.value = SnrAxis::kEsn0, .name = "esn0", .aliases = "es/n0"},
                                  {.value = SnrAxis::kEbn0, .name = "ebn0", .aliases = "eb/n0"}});
constexpr const auto& names_of(SnrAxis /*axis*/) { return kSnrAxes; }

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

  /// SNR less any of the three, in dB.
  [[nodiscard]] double snr_over_db(SnrAxis axis, double rate) const {
    if (axis == SnrAxis::kSnr) {
      return 0;
    }
    return axis == SnrAxis::kEsn0 ? snr_over_esn0_db() : snr_over_ebn0_db(rate);
  }

  /// Above this, no bit is received wrong in any run of a practical length.
  [[nodiscard]] double highest_snr_db() const { return *this == Link() ? 40 : 72; }

  /// 1 for BPSK; 2, 4, 6, 8 or 10 for the QPSK and QAM of TS 38.211 clause 5.1.
  int bits_per_symbol = 1;
  Channel channel = Channel::kAwgn;
  Demapper demapper = Demapper::kExact;

  friend bool operator==(const Link&, const Link&) = default;
};

std::string_view modulation_name(const Link& link);
/// The link as a System holds it: its demapper is exact where max-log is the same.
Link simplified(Link link);

/// For people: "16qam, rayleigh", or "256qam, awgn, max-log".
std::string describe(const Link& link);

/// Throws InputError unless the modulation exists, and n bits fill whole symbols.
void validate(const Link& link, int n);

}  // namespace spat
