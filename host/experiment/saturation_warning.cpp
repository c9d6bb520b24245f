#include "host/experiment/saturation_warning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "spat/saturation.hpp"

namespace spat {

bool warn_of_saturation(Monitor& monitor, const Decoder& decoder, double share,
                        std::string_view which) {
  constexpr double kLargeShare = 0.2;
  if (share < kLargeShare) {
    return false;
  }
  const FixedPoint fixed = fixed_point_of(decoder);
  monitor.warn(fmt::format(
      "{:.0f} % of the channel LLRs {} saturate at {:g}; to keep them apart, raise --llr-step{}",
      100 * share, which, FixedPoint::limit(fixed.channel_bits) * fixed.llr_step,
      fixed.channel_bits < integer_bits(decoder.precision) ? " or --channel-bits" : ""));
  return true;
}

bool warn_of_saturation(Monitor& monitor, const System& system, std::span<const double> snrs_db) {
  // A simulated LLR of magnitude l is wrong with odds of exp(-l). From this one on, a decoder loses
  // nothing by taking them all as equally sure.
  constexpr double kSureLlr = 15;
  if (const FixedPoint fixed = fixed_point_of(system.decoder);
      integer_bits(system.decoder.precision) == 0 ||
      FixedPoint::limit(fixed.channel_bits) * fixed.llr_step >= kSureLlr) {
    return false;
  }
  std::vector<double> ascending(snrs_db.begin(), snrs_db.end());
  std::ranges::sort(ascending);
  return std::ranges::any_of(ascending, [&](double snr_db) {
    return warn_of_saturation(monitor, system.decoder, saturated_share(system, snr_db),
                              "at " + monitor.snr_text(system, snr_db));
  });
}

}  // namespace spat
