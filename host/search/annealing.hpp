#pragma once

#include <functional>
#include <vector>

#include "host/search/design.hpp"

/// The surrogate's part in a search.
namespace spat {

/// Predicts how many dB worse than one design its neighbours are.
class LossPredictor {
 public:
  /// It compares them at the SNR where a frame of `reference` is predicted to have this many wrong
  /// bits.
  LossPredictor(const Design& reference, double wrong_bits);

  /// The mean over the patterns.
  [[nodiscard]] double loss_db(const Design& design) const;
  /// The reference's own mean SNR.
  [[nodiscard]] double snr_db() const;

 private:
  struct Reference {
    double snr_db;
    double level;
    double slope;
  };
  std::vector<Reference> references_;
};

/// The cost of one LossPredictor::loss_db(), in sum-product edge updates.
double prediction_work(const Design& design);

/// The share by which the largest pattern passes the limit on edges.
double excess_edges(const Design& design, const SearchSettings& settings);

/// Simulated annealing on the surrogate. The run ends early once `is_late()`.
Design anneal(const Space& space, const Design& start, const SearchSettings& settings, Vary vary,
              int moves, Rng rng, const std::function<bool()>& is_late);

}  // namespace spat
