#include "spat/snr_scale.hpp"

#include <fmt/format.h>

#include <array>

namespace spat {

std::string_view measure_name(SnrAxis axis) {
  constexpr std::array kNames{"SNR", "Es/N0", "Eb/N0"};
  return kNames.at(static_cast<std::size_t>(axis));
}

std::string SnrScale::text(double snr_db) const {
  return fmt::format("{} {:.2f} dB", measure_name(axis), shown(snr_db));
}

}  // namespace spat
