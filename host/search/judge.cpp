#include "host/search/judge.hpp"

#include "spat/error.hpp"

namespace spat {

Crossing rough_operating_point(Simulator& simulator, const System& system, double target_bler,
                               NoiseSource& noise) {
  const OperatingPoint point = find_operating_point(
      simulator, system, {.target_bler = target_bler, .tolerance_db = 0.06, .task = "locating"},
      noise);
  if (point.interrupted || !point.crossing) {
    throw Interrupted();
  }
  return *point.crossing;
}

}  // namespace spat
