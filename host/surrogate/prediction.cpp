#include "spat/prediction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "host/montecarlo/bisect.hpp"
#include "host/surrogate/evolution.hpp"
#include "spat/error.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

constexpr double kLowestSnrDb = -88;

/// A frame of finite length meets a better or worse channel than the mean. It is taken to decode as
/// an endless code would at that SNR, with its bits wrong independently.
class Predictor {
 public:
  Predictor(const System& system, const StopFlag* stop)
      : graph_(BlockPattern::of(system.code()), system.decoder,
               levels_of(system.code(), system.link)),
        system_(system),
        stop_(stop),
        deviation_db_(deviation_at(endless_point(0.3))) {}

  [[nodiscard]] std::vector<double> bers(double snr_db, bool each_iteration) const {
    const StopScope scope(stop_);
    return make_evolution(system_.decoder, system_.link, snr_db, LlrGrid::kFine)
        ->bers(graph_, system_.decoder, each_iteration);
  }

  double bler(double snr_db) {
    const double deviation = deviation_db_;
    // A power of two, so that nearby SNRs use the same grid.
    const double step = std::exp2(std::floor(std::log2(deviation / 2)));
    double sum = 0;
    double weights = 0;
    for (auto index = std::lround((snr_db - 7 * deviation) / step);
         index <= std::lround((snr_db + 4 * deviation) / step); ++index) {
      const double at_db = static_cast<double>(index) * step;
      const double weight = std::exp(-std::pow((at_db - snr_db) / deviation, 2) / 2);
      sum += weight * endless_bler(at_db);
      weights += weight;
    }
    return sum / weights;
  }

  double endless_bler(double snr_db) {
    const auto [place, is_new] = known_.emplace(snr_db, 0);
    if (is_new) {
      place->second = -std::expm1(system_.code().k() * std::log1p(-bers(snr_db, false).back()));
    }
    return place->second;
  }

  double endless_point(double bler) {
    return bisect({.low = kLowestSnrDb, .high = system_.link.highest_snr_db()}, 0.05,
                  [&](double snr_db) { return endless_bler(snr_db) <= bler; })
        .middle();
  }

  [[nodiscard]] double deviation_db() const { return deviation_db_; }

 private:
  /// The change of SNR that moves the capacity by its standard deviation over one frame. It is
  /// taken where decoding breaks down, since that is the channel that a failing frame meets.
  [[nodiscard]] double deviation_at(double snr_db) const {
    const Link& link = system_.link;
    snr_db = std::clamp(
        snr_db, -30.0,
        10.0 + 6 * (link.bits_per_dimension() - 1) + (link.channel == Channel::kAwgn ? 0 : 20));
    const double rise =
        link_moments(link, snr_db + 0.05).capacity - link_moments(link, snr_db - 0.05).capacity;
    return std::min(
        std::sqrt(link_moments(link, snr_db).dispersion / system_.code().all_bits()) / (rise / 0.1),
        3.0);
  }

  Protograph graph_;
  const System& system_;
  const StopFlag* stop_;
  std::map<double, double> known_;
  double deviation_db_;
};

}  // namespace

Prediction predict(const System& system, double snr_db, const StopFlag* stop) {
  Predictor predictor(system, stop);
  return {.snr_db = snr_db, .bers = predictor.bers(snr_db, true), .bler = predictor.bler(snr_db)};
}

double predict_operating_point(const System& system, double target_bler, const StopFlag* stop) {
  Predictor predictor(system, stop);
  const double floor = predictor.endless_bler(system.link.highest_snr_db());
  if (floor > target_bler || predictor.endless_bler(kLowestSnrDb) < target_bler) {
    throw UnreachableTarget(fmt::format(
        "no SNR is predicted to give a BLER of {:g}: it is {:.3g} at an SNR of {} dB; change the "
        "target, send "
        "more bits, or use more iterations",
        target_bler, floor, system.link.highest_snr_db()));
  }
  const double endless_db = predictor.endless_point(target_bler);
  const double deviation = predictor.deviation_db();
  return bisect(
             {.low = endless_db - 3 * deviation - 0.05, .high = endless_db + 8 * deviation + 0.05},
             1e-4, [&](double snr_db) { return predictor.bler(snr_db) <= target_bler; })
      .middle();
}

}  // namespace spat
