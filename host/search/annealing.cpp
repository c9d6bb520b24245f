#include "host/search/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/montecarlo/bisect.hpp"
#include "host/surrogate/evolution.hpp"

namespace spat {
namespace {

constexpr double kLowestSnrDb = -60;
constexpr double kHighestSnrDb = 20;
// More would take seconds for one pattern, and change little.
constexpr int kMostIterations = 100;
constexpr int kMinSumCost = 17;
constexpr double kColdDb = 0.0007;
constexpr double kNewReferenceDb = 0.1;

/// A measure of the BER that falls about in line with the SNR in dB.
double level_of(double ber) { return -std::log(-std::log(std::clamp(ber, 1e-300, 0.5))); }

double level_at(const BlockPattern& pattern, Decoder decoder, double snr_db) {
  decoder.iterations = std::min(decoder.iterations, kMostIterations);
  return level_of(has_sum_product_surrogate(decoder)
                      ? evolve_sum_product(pattern, decoder, snr_db).back()
                      : sketch_min_sum(pattern, decoder, snr_db));
}

}  // namespace

LossPredictor::LossPredictor(const Design& reference, double wrong_bits) {
  constexpr double kStepDb = 0.01;
  for (const BlockPattern& pattern : reference.patterns) {
    const double wanted = level_of(std::clamp(wrong_bits / pattern.k(), 1e-5, 0.02));
    const auto [low, high] = bisect(
        {.low = kLowestSnrDb, .high = kHighestSnrDb}, kStepDb,
        [&](double snr_db) { return level_at(pattern, reference.decoder, snr_db) <= wanted; });
    const double level = level_at(pattern, reference.decoder, high);
    const double slope = (level_at(pattern, reference.decoder, low) - level) / (high - low);
    // A design that cannot decode has no slope, and must still tell which neighbours are nearer.
    references_.push_back({.snr_db = high, .level = level, .slope = std::max(slope, 0.1)});
  }
}

double LossPredictor::loss_db(const Design& design) const {
  double sum = 0;
  for (std::size_t index = 0; index < references_.size(); ++index) {
    const Reference& reference = references_[index];
    sum += (level_at(design.patterns[index], design.decoder, reference.snr_db) - reference.level) /
           reference.slope;
  }
  return sum / static_cast<double>(references_.size());
}

double LossPredictor::snr_db() const {
  double sum = 0;
  for (const Reference& reference : references_) {
    sum += reference.snr_db;
  }
  return sum / static_cast<double>(references_.size());
}

double prediction_work(const Design& design) {
  // Setting up costs about as much as this many.
  constexpr double kOverhead = 300;
  double work = 0;
  for (const BlockPattern& pattern : design.patterns) {
    work += kOverhead + static_cast<double>(Protograph(pattern, design.decoder).blocks.size()) *
                            std::min(design.decoder.iterations, kMostIterations);
  }
  return has_sum_product_surrogate(design.decoder) ? work : kMinSumCost * work;
}

double excess_edges(const Design& design, const SearchSettings& settings) {
  double excess = 0;
  for (const BlockPattern& pattern : design.patterns) {
    if (settings.max_edges != 0) {
      excess = std::max(excess, static_cast<double>(pattern.edges()) / settings.max_edges - 1);
    }
  }
  return excess;
}

Design anneal(const Space& space, const Design& start, const SearchSettings& settings, Vary vary,
              int moves, Rng rng, const std::function<bool()>& is_late) {
  Design design = space.restart(start, vary, rng);
  // The surrogate's bias differs with each of these, so the runs end far apart, and simulation has
  // a real choice.
  const double wrong_bits = rng.log_uniform(0.01, 0.7);
  vary.bits = vary.bits && (!vary.blocks || rng.chance(0.5));
  vary.fillers = vary.fillers && (!vary.blocks || rng.chance(0.75));
  // It knows nothing of cycles, which are most of what Z changes, and its grid blurs an offset.
  vary.lifting = vary.rule = false;

  const auto cool = [&](double hot_db, int count) {
    LossPredictor predictor(design, wrong_bits);
    double loss_db = 0;
    for (int move = 0; move < count && vary != Vary() && !is_late(); ++move) {
      const double temperature =
          hot_db * std::pow(kColdDb / hot_db, static_cast<double>(move) / count);
      Design next = space.neighbour(design, vary, rng);
      if (rng.chance(0.25)) {
        next = space.neighbour(next, vary, rng);
      }
      // Too many edges cost more and more, so that a run can cross such designs only at first.
      const double excess = excess_edges(next, settings) - excess_edges(design, settings);
      const double next_db = predictor.loss_db(next);
      if (next_db - loss_db + excess * 0.3 / temperature > -temperature * std::log(rng.unit())) {
        continue;
      }
      design = std::move(next);
      loss_db = next_db;
      if (std::abs(loss_db) > kNewReferenceDb) {
        predictor = LossPredictor(design, wrong_bits);
        loss_db = 0;
      }
    }
  };
  const Rule rule = std::exchange(design.decoder.rule, Rule::kSpa);
  const double hot_db = rng.log_uniform(0.01, 0.1);
  if (has_sum_product_surrogate(start.decoder)) {
    cool(hot_db, moves);
    return design;
  }
  // Sum-product finds a fair design for a fifth of the work, but ranks the good ones wrongly.
  cool(hot_db, std::min(moves * kMinSumCost / 5, 10'000));
  design.decoder.rule = rule;
  cool(rng.log_uniform(0.003, 0.02), moves * 4 / 5);
  return design;
}

}  // namespace spat
