#pragma once

#include <string>
#include <string_view>

#include "spat/job.hpp"

namespace spat {

/// Returns "SNR", "Es/N0" or "Eb/N0".
std::string_view measure_name(SnrAxis axis);

/// Shows the SNRs of one code in one measure.
struct SnrScale {
  static SnrScale of(const System& system, SnrAxis axis) {
    return {.axis = axis, .link = system.link, .rate = system.rate()};
  }

  [[nodiscard]] double shown(double snr_db) const { return snr_db - link.snr_over_db(axis, rate); }
  /// Returns such as "Eb/N0 5.50 dB".
  [[nodiscard]] std::string text(double snr_db) const;

  SnrAxis axis = SnrAxis::kSnr;
  Link link;
  double rate = 1;
};

}  // namespace spat
