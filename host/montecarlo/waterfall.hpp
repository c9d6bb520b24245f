#pragma once

#include "spat/operating_point.hpp"

namespace spat {

/// A BLER curve taken as a Gaussian tail, Q((snr - middle) / width). It tells where to simulate,
/// and is never a result.
struct Waterfall {
  static Waterfall through(const Crossing& crossing, double bler);

  [[nodiscard]] double snr_at(double bler) const;
  [[nodiscard]] double bler_at(double snr_db) const;
  /// How fast the natural log of the BLER falls there, per dB.
  [[nodiscard]] double slope_at(double bler) const;
  /// Shifts the curve onto these counts.
  void move_to(double snr_db, const Counts& counts);

  double middle_db = 0;
  double width_db = 1;
};

/// A system's curve around a BLER, for about `errors` errors there. It starts from high BLERs,
/// where errors are cheap. Throws Interrupted and UnreachableTarget.
Waterfall locate(Simulator& simulator, const System& system, double bler, NoiseSource& noise,
                 double errors = 40);

}  // namespace spat
