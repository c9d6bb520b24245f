#include "spat/gain.hpp"

#include <cmath>
#include <numbers>

#include "spat/error.hpp"

namespace spat {
namespace {

bool are_equivalent(const System& first, const System& second) {
  const DecodingGraph& one = *first.graph;
  const DecodingGraph& other = *second.graph;
  return one.code.mother().rows == other.code.mother().rows &&
         one.code.mother().lifting == other.code.mother().lifting &&
         one.positions == other.positions && one.copies == other.copies &&
         first.decoder == second.decoder && first.link == second.link;
}

}  // namespace

Estimate gain_of(const Estimate& baseline_db, const Estimate& rival_db) {
  return {.value = baseline_db.value - rival_db.value,
          .sigma = std::hypot(baseline_db.sigma, rival_db.sigma)};
}

Gain measure_gain(Simulator& simulator, const System& baseline, const System& rival,
                  OperatingPointSettings settings, NoiseSource& noise) {
  settings.tolerance_db /= std::numbers::sqrt2;
  Gain gain;
  const auto locate = [&](const System& system, std::string_view task) -> std::optional<Crossing> {
    settings.task = task;
    try {
      const OperatingPoint point = find_operating_point(simulator, system, settings, noise);
      gain.interrupted = gain.interrupted || point.interrupted;
      return point.crossing;
    } catch (const UnreachableTarget&) {
      return std::nullopt;
    }
  };

  gain.baseline = locate(baseline, "measuring the baseline");
  const bool same = are_equivalent(baseline, rival);
  gain.rival = same ? gain.baseline : locate(rival, "measuring the pattern");
  if (gain.baseline && gain.rival) {
    gain.gain_db = same ? Estimate{} : gain_of(gain.baseline->snr_db, gain.rival->snr_db);
  }
  return gain;
}

}  // namespace spat
