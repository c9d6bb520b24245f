#pragma once

#include <functional>
#include <vector>

#include "host/search/design.hpp"
#include "host/surrogate/evolution.hpp"

/// The surrogate's part in a search.
namespace spat {

/// Predicts how many dB worse than one design its neighbours are.
class LossPredictor {
 public:
  struct Losses {
    [[nodiscard]] double mean_db() const;

    std::vector<Protograph> graphs;
    /// For each of Space::systems().
    std::vector<double> each_db;
  };

  /// It compares them at the SNR where a frame of `reference` is predicted to have this many wrong
  /// bits. They all keep the reference's offsets and scales, which its grid would blur.
  LossPredictor(const Space& space, const Design& reference, double wrong_bits);

  /// Takes from `known` the figures of each pattern that is the same there.
  [[nodiscard]] Losses losses(const Design& design, const Losses& known) const;
  [[nodiscard]] double loss_db(const Design& design) const { return losses(design, {}).mean_db(); }
  /// The reference's own mean SNR.
  [[nodiscard]] double snr_db() const;

 private:
  struct Reference {
    std::shared_ptr<const Evolution> evolution;
    double snr_db;
    double level;
    double slope;
  };

  const Space* space_;
  std::vector<Decoder> decoders_;
  std::vector<Reference> references_;
};

/// The cost of one LossPredictor::loss_db(), in sum-product edge updates.
double prediction_work(const Space& space, const Design& design);

struct Cooling {
  /// The temperature falls from the one to the other.
  double hot_db = 0;
  double cold_db = 0;
  /// As for LossPredictor.
  double wrong_bits = 0;
  /// The share of the moves that are two at once.
  double pairs = 0;
  /// Whether the quick surrogate of sum-product stands in for the decoder's own.
  bool as_sum_product = false;
  /// If not 0, a move that loses so much more than is allowed under sum-product is not looked at
  /// further.
  double screen_db = 0;
};

/// Is given the moves made, and returns the share of the run that is over.
using Progress = std::function<double(int)>;

/// One run of simulated annealing on the surrogate.
Design cool(const Space& space, Design design, const SearchSettings& settings, Vary vary,
            const Cooling& cooling, Rng& rng, const Progress& progress);

/// Runs of that for a pattern, from a Space::restart() and with random settings. It ends early once
/// `is_late()`.
Design anneal(const Space& space, const Design& start, const SearchSettings& settings, Vary vary,
              int moves, Rng rng, const std::function<bool()>& is_late);

}  // namespace spat
