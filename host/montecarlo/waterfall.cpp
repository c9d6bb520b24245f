#include "host/montecarlo/waterfall.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <optional>

#include "host/montecarlo/failure_log.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

constexpr double kFirstBler = 0.2;
constexpr double kFallOfARung = 12;
constexpr int kMostRungs = 16;

/// The inverse of the Gaussian tail.
double sigmas_of(double bler) { return std::numbers::sqrt2 * boost::math::erfc_inv(2 * bler); }

/// Never 0 or 1.
double tempered_bler(const Counts& counts) {
  return (static_cast<double>(counts.block_errors) + 0.5) / static_cast<double>(counts.frames + 1);
}

Waterfall bisect(Simulator& simulator, const System& system, double bler, NoiseSource& noise) {
  const OperatingPoint point = find_operating_point(
      simulator, system, {.target_bler = bler, .tolerance_db = 0.5, .task = ""}, noise);
  if (point.interrupted || !point.crossing) {
    throw Interrupted();
  }
  return Waterfall::through(*point.crossing, bler);
}

/// Gives up on a curve that is far from a Gaussian tail, as one with a floor is.
std::optional<Waterfall> climb_down(Simulator& simulator, const System& system, double bler,
                                    NoiseSource& noise, double errors) {
  Waterfall curve = bisect(simulator, system, kFirstBler, noise);
  double reached = kFirstBler;
  for (int rung = 0; rung < kMostRungs && curve.snr_at(reached) < system.link.highest_snr_db();
       ++rung) {
    const double goal = std::max(bler, reached / kFallOfARung);
    const double reached_db = curve.snr_at(reached);
    Point point{.system = system, .snr_db = curve.snr_at(goal), .noise = noise.next()};
    // Errors on the way are cheap, and give the width.
    const double wanted = std::min(errors * goal / bler, std::max(errors, 150.0));
    measure(simulator, {&point, 1},
            {.max_frames = aligned_above(1.5 * wanted / goal),
             .max_errors = static_cast<std::uint64_t>(wanted)});
    const double found = tempered_bler(point.counts);
    if (std::abs(sigmas_of(goal) - sigmas_of(reached)) > 0.4) {
      const double stretch =
          (sigmas_of(found) - sigmas_of(reached)) * curve.width_db / (point.snr_db - reached_db);
      curve.width_db /= std::clamp(stretch, 0.4, 2.0);
    }
    curve.move_to(point.snr_db, point.counts);
    if (goal == bler && std::abs(std::log(found / bler)) < 0.8) {
      return curve;
    }
    reached = found;
  }
  return std::nullopt;
}

}  // namespace

Waterfall Waterfall::through(const Crossing& crossing, double bler) {
  const double width_db = Waterfall().slope_at(bler) / crossing.slope;
  return {.middle_db = crossing.snr_db.value - width_db * sigmas_of(bler), .width_db = width_db};
}

double Waterfall::snr_at(double bler) const {
  return std::clamp(middle_db + width_db * sigmas_of(bler), -limits::kSnrDb, limits::kSnrDb);
}

double Waterfall::bler_at(double snr_db) const {
  return std::erfc((snr_db - middle_db) / width_db / std::numbers::sqrt2) / 2;
}

double Waterfall::slope_at(double bler) const {
  const double sigmas = sigmas_of(bler);
  return std::exp(-sigmas * sigmas / 2) / std::sqrt(2 * std::numbers::pi) / bler / width_db;
}

void Waterfall::move_to(double snr_db, const Counts& counts) {
  middle_db = snr_db - width_db * sigmas_of(tempered_bler(counts));
}

Waterfall locate(Simulator& simulator, const System& system, double bler, NoiseSource& noise,
                 double errors) {
  std::optional<Waterfall> curve;
  try {
    curve = bler < kFirstBler ? climb_down(simulator, system, bler, noise, errors) : std::nullopt;
  } catch (const UnreachableTarget&) {
    // Bisection then says so, in terms of the BLER that was asked for.
    curve.reset();
  }
  return curve ? *curve : bisect(simulator, system, bler, noise);
}

}  // namespace spat
