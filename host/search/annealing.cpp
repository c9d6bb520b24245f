#include "host/search/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "host/montecarlo/bisect.hpp"

namespace spat {
namespace {

constexpr double kLowestSnrDb = -60;
// More would take seconds for one pattern, and change little.
constexpr int kMostIterations = 100;
constexpr int kMinSumCost = 25;
constexpr double kColdDb = 0.0007;
constexpr double kNewReferenceDb = 0.1;

/// A measure of the BER that falls about in line with the SNR in dB.
double level_of(double ber) { return -std::log(-std::log(std::clamp(ber, 1e-300, 0.5))); }

double level_of(const Evolution& evolution, const Protograph& graph, const Decoder& decoder) {
  return level_of(evolution.bers(graph, decoder, /*each_iteration=*/false).back());
}

/// The coarse grid's rounding costs tenths of a dB, and not alike for all graphs. That matters only
/// on a long code, where the surrogate's other errors are small.
LlrGrid grid_for(const BlockPattern& pattern) {
  return pattern.k() >= 4096 ? LlrGrid::kMedium : LlrGrid::kCoarse;
}

/// Every bit is then all but safe, and the BER still falls.
double highest_snr_db(const Link& link) {
  return 14 + 6 * link.bits_per_dimension() + (link.channel == Channel::kAwgn ? 0 : 20);
}

}  // namespace

double LossPredictor::Losses::mean_db() const {
  return std::reduce(each_db.begin(), each_db.end()) / static_cast<double>(each_db.size());
}

LossPredictor::LossPredictor(const Space& space, const Design& reference, double wrong_bits)
    : space_(&space), decoders_(space.decoders(reference)) {
  constexpr double kStepDb = 0.02;
  for (Decoder& decoder : decoders_) {
    decoder.iterations = std::min(decoder.iterations, kMostIterations);
  }
  for (std::size_t pattern = 0; pattern < reference.patterns.size(); ++pattern) {
    const Protograph graph = space.protograph(reference, pattern);
    const double wanted =
        level_of(std::clamp(wrong_bits / reference.patterns[pattern].k(), 1e-6, 0.02));
    for (const Decoder& decoder : decoders_) {
      const auto at = [&](double snr_db) {
        return make_evolution(decoder, space.link(), snr_db, grid_for(reference.patterns[pattern]));
      };
      const auto [low, high] =
          bisect({.low = kLowestSnrDb, .high = highest_snr_db(space.link())}, kStepDb,
                 [&](double snr_db) { return level_of(*at(snr_db), graph, decoder) <= wanted; });
      Reference& own = references_.emplace_back(Reference{.evolution = at(high)});
      own.level = level_of(*own.evolution, graph, decoder);
      // A design that cannot decode has no slope, and must still tell which neighbours are nearer.
      own.slope = std::max((level_of(*at(low), graph, decoder) - own.level) / (high - low), 0.1);
      own.snr_db = high + (own.level - wanted) / own.slope;
    }
  }
}

LossPredictor::Losses LossPredictor::losses(const Design& design, const Losses& known) const {
  Losses losses;
  for (std::size_t pattern = 0; pattern < design.patterns.size(); ++pattern) {
    const Protograph& graph = losses.graphs.emplace_back(space_->protograph(design, pattern));
    const bool is_known = !known.graphs.empty() && known.graphs[pattern] == graph;
    for (const Decoder& decoder : decoders_) {
      const std::size_t index = losses.each_db.size();
      const Reference& own = references_[index];
      losses.each_db.push_back(is_known ? known.each_db[index]
                                        : (level_of(*own.evolution, graph, decoder) - own.level) /
                                              own.slope);
    }
  }
  return losses;
}

double LossPredictor::snr_db() const {
  double sum = 0;
  for (const Reference& reference : references_) {
    sum += reference.snr_db;
  }
  return sum / static_cast<double>(references_.size());
}

double prediction_work(const Space& space, const Design& design) {
  // Setting up costs about as much as this many.
  constexpr double kOverhead = 600;
  double work = 0;
  for (std::size_t pattern = 0; pattern < design.patterns.size(); ++pattern) {
    const int points = grid_for(design.patterns[pattern]) == LlrGrid::kMedium ? 2 : 1;
    const double cost = has_sum_product_surrogate(design.decoder) ? 1 : points * kMinSumCost;
    const auto edges = static_cast<double>(space.protograph(design, pattern).edges.size());
    for (const Decoder& decoder : space.decoders(design)) {
      work += kOverhead + cost * edges * std::min(decoder.iterations, kMostIterations);
    }
  }
  return work;
}

Design cool(const Space& space, Design design, const SearchSettings& settings, Vary vary,
            const Cooling& cooling, Rng& rng, const Progress& progress) {
  // It knows nothing of cycles, which are most of what Z changes, and its grid blurs an offset.
  vary.lifting = vary.shifts = vary.rule = vary.weights = false;
  if (vary == Vary()) {
    return design;
  }
  const Rule rule = design.decoder.rule;
  design.decoder.rule = cooling.as_sum_product ? Rule::kSpa : rule;
  LossPredictor predictor(space, design, cooling.wrong_bits);
  LossPredictor::Losses losses = predictor.losses(design, {});
  double excess = space.excess_edges(design, settings);
  // Most moves are plainly bad, which the far cheaper surrogate of sum-product tells too.
  const auto screen_for = [&](Design reference) {
    reference.decoder.rule = Rule::kSpa;
    return cooling.screen_db > 0 && !has_sum_product_surrogate(design.decoder)
               ? std::optional(LossPredictor(space, reference, cooling.wrong_bits))
               : std::nullopt;
  };
  std::optional<LossPredictor> screen = screen_for(design);
  LossPredictor::Losses screened = screen ? screen->losses(design, {}) : LossPredictor::Losses();
  for (int move = 0;; ++move) {
    const double done = progress(move);
    if (done >= 1) {
      break;
    }
    const double temperature = cooling.hot_db * std::pow(cooling.cold_db / cooling.hot_db, done);
    Design next = space.neighbour(design, vary, rng);
    if (rng.chance(cooling.pairs)) {
      next = space.neighbour(next, vary, rng);
    }
    // Too many edges cost more and more, so that a run can cross such designs only at first.
    const double next_excess = space.excess_edges(next, settings);
    const double allowed_db =
        -temperature * std::log(rng.unit()) - (next_excess - excess) * 0.3 / temperature;
    if (allowed_db < -kNewReferenceDb) {
      continue;
    }
    LossPredictor::Losses next_screened = screen ? screen->losses(next, screened) : screened;
    if (screen && next_screened.mean_db() - screened.mean_db() > allowed_db + cooling.screen_db) {
      continue;
    }
    LossPredictor::Losses next_losses = predictor.losses(next, losses);
    if (next_losses.mean_db() - losses.mean_db() > allowed_db) {
      continue;
    }
    design = std::move(next);
    losses = std::move(next_losses);
    screened = std::move(next_screened);
    excess = next_excess;
    if (std::ranges::any_of(losses.each_db,
                            [](double loss_db) { return std::abs(loss_db) > kNewReferenceDb; })) {
      predictor = LossPredictor(space, design, cooling.wrong_bits);
      losses = predictor.losses(design, {});
      screen = screen_for(design);
      screened = screen ? screen->losses(design, {}) : screened;
    }
  }
  design.decoder.rule = rule;
  return design;
}

Design anneal(const Space& space, const Design& start, const SearchSettings& settings, Vary vary,
              int moves, Rng rng, const std::function<bool()>& is_late) {
  Design design = space.restart(start, vary, rng);
  // The surrogate's bias differs with each of these, so the runs end far apart, and simulation has
  // a real choice.
  Cooling cooling{.cold_db = kColdDb, .wrong_bits = rng.log_uniform(0.01, 0.7), .pairs = 0.25};
  vary.bits = vary.bits && (!vary.blocks || rng.chance(0.5));
  vary.fillers = vary.fillers && (!vary.blocks || rng.chance(0.75));
  const auto run = [&](double hot_db, int count) {
    cooling.hot_db = hot_db;
    design = cool(space, std::move(design), settings, vary, cooling, rng, [&](int move) {
      return is_late() ? 1 : static_cast<double>(move) / std::max(count, 1);
    });
  };
  const double hot_db = rng.log_uniform(0.01, 0.1);
  if (has_sum_product_surrogate(start.decoder)) {
    run(hot_db, moves);
    return design;
  }
  // Sum-product finds a fair design for a fifth of the work, but ranks the good ones wrongly.
  cooling.as_sum_product = true;
  run(hot_db, std::min(moves * kMinSumCost / 10, 10'000));
  cooling.as_sum_product = false;
  run(rng.log_uniform(0.003, 0.02), moves * 4 / 5);
  return design;
}

}  // namespace spat
