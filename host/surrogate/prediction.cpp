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

/// Each block's bits stand for BPSK over AWGN with their mean capacity.
std::vector<double> block_snrs(const System& system, double snr_db) {
  const Link& link = system.link;
  if (link == Link()) {
    return {};
  }
  const MotherCode& mother = system.code().mother();
  const std::vector<double> by_bit = capacity_losses(link, snr_db);
  std::vector<double> losses(mother.columns);
  std::vector<int> bits(mother.columns);
  std::size_t place = 0;
  for (const int position : channel_order(system.code(), link)) {
    losses[position / mother.lifting] += by_bit[place++ % link.bits_per_symbol / 2];
    ++bits[position / mother.lifting];
  }
  std::map<double, double> known;
  std::vector<double> snrs;
  for (int block = 0; block < mother.columns; ++block) {
    const double loss = losses[block] / std::max(bits[block], 1);
    const auto [entry, is_new] = known.emplace(loss, 0);
    if (is_new) {
      const auto is_met = [&](double db) { return 1 - bpsk_moments(db).capacity <= loss; };
      entry->second =
          std::pow(10, bisect({.low = kLowestSnrDb, .high = 20}, 1e-4, is_met).middle() / 10);
    }
    snrs.push_back(entry->second);
  }
  return snrs;
}

/// A frame of finite length meets a better or worse channel than the mean. It is taken to decode as
/// an endless code would at that SNR, with its bits wrong independently.
class Predictor {
 public:
  Predictor(const System& system, const StopFlag* stop)
      : pattern_(BlockPattern::of(system.code())),
        system_(system),
        stop_(stop),
        deviation_db_(deviation_at(endless_point(0.3))) {}

  [[nodiscard]] std::vector<double> bers(double snr_db, bool each_iteration) const {
    const StopScope scope(stop_);
    return (has_sum_product_surrogate(system_.decoder) ? evolve_sum_product : evolve_min_sum)(
        pattern_, system_.decoder, snr_db, each_iteration, block_snrs(system_, snr_db));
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
      place->second = -std::expm1(pattern_.k() * std::log1p(-bers(snr_db, false).back()));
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
    return std::min(std::sqrt(link_moments(link, snr_db).dispersion / pattern_.n()) / (rise / 0.1),
                    3.0);
  }

  BlockPattern pattern_;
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
    throw UnreachableTarget(
        fmt::format("no SNR is predicted to give a BLER of {:g}: it is {:.3g} at {} dB; change the "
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
