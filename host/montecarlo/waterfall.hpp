#pragma once

#include "spat/operating_point.hpp"

namespace spat {

/// A BLER curve taken as a Gaussian tail, Q((snr - middle) / width). It tells where to simulate,
/// and is a result only where work was interrupted early.
struct Waterfall {
  static Waterfall through(const Crossing& crossing, double bler);

  [[nodiscard]] double snr_at(double bler) const;
  [[nodiscard]] double bler_at(double snr_db) const;
  /// How fast the natural log of the BLER falls there, per dB.
  [[nodiscard]] double slope_at(double bler) const;
  [[nodiscard]] Crossing rough_crossing(double bler) const;

  /// Shifts the curve onto these counts.
  void move_to(double snr_db, const Counts& counts);

  double middle_db = 0;
  double width_db = 1;
};

/// Through the two points that are nearest to the BLER and show a slope, if there are such.
std::optional<Crossing> rough_crossing(std::span<const Point> points, double bler);

inline constexpr double kErrorsToLocate = 40;
inline constexpr std::string_view kLocating = "locating the waterfall";

/// Finds a system's curve around a BLER, for about `errors` errors there. It steps down from high
/// BLERs, where errors are cheap.
class Locator {
 public:
  /// `task` is shown with the progress, unless it is empty.
  Locator(System system, double bler, NoiseSource noise, double errors, std::string_view task)
      : system_(std::move(system)), bler_(bler), noise_(noise), errors_(errors), task_(task) {}

  /// Returns true when done. Throws Interrupted and UnreachableTarget.
  bool step(Simulator& simulator);

  /// As far as it is known.
  [[nodiscard]] const std::optional<Waterfall>& curve() const { return curve_; }

 private:
  Waterfall bisect(Simulator& simulator, double bler);
  bool step_down(Simulator& simulator, Waterfall& curve);

  System system_;
  double bler_;
  NoiseSource noise_;
  double errors_;
  std::string_view task_;
  std::optional<Waterfall> curve_;
  /// The last step's BLER.
  double reached_ = 1;
  int rungs_ = 0;
};

/// All of a Locator's steps.
Waterfall locate(Simulator& simulator, const System& system, double bler, NoiseSource& noise,
                 double errors = kErrorsToLocate, std::string_view task = "");

}  // namespace spat
