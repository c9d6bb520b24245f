#pragma once

#include <vector>

#include "spat/backend.hpp"

/// Estimates by density evolution on the base graph, for the decoder's rule, schedule, layer order
/// and iterations. They simulate nothing, and know nothing of cycles, fixed point or early stop.
/// docs/search.md tells how far to trust them.
namespace spat {

struct Prediction {
  double snr_db = 0;
  /// Of the information bits after 0, 1, 2 and more iterations, as Z grows without end.
  std::vector<double> bers;
  /// At the code's own length.
  double bler = 0;
};

/// Both throw Interrupted soon after `stop` is set.
Prediction predict(const System& system, double snr_db, const StopFlag* stop = nullptr);

/// In dB. Throws UnreachableTarget if no SNR gives this BLER.
double predict_operating_point(const System& system, double target_bler,
                               const StopFlag* stop = nullptr);

}  // namespace spat
