#pragma once

#include <cmath>
#include <vector>

#include "spat/gain.hpp"

/// The two metrics by which 3GPP compares codes whose graphs differ in size: the gain at equal
/// System::complexity(), and the ratio of complexities at an equal operating point.
namespace spat {

/// With its 95 % interval. A figure is NaN where kMostComplexityRatio does not suffice for it, or
/// the work was interrupted.
struct ComplexityRatio {
  double value = NAN;
  double low = NAN;
  double high = NAN;
};

inline constexpr double kMostComplexityRatio = 4;

struct EqualComplexity {
  /// The rival's iterations at the baseline's complexity, which need not be a whole number.
  double iterations = 0;
  /// With so many, on the line between the two nearest counts.
  Gain gain;
  /// The rival's complexity over the baseline's, where it reaches the baseline's operating point.
  ComplexityRatio ratio;
  /// The rival's operating points that these rest on, by ascending iterations.
  std::vector<TableEntry> rival_points;
};

/// Throws InputError unless the baseline iterates, and the rival can match it within the limit on
/// iterations.
void validate_equal_complexity(const System& baseline, const System& rival);

/// The rival's own iterations do not count. Every measurement is paired with the baseline's, as in
/// measure_gain(), and the tolerance applies to each.
EqualComplexity measure_at_equal_complexity(Simulator& simulator, const System& baseline,
                                            const System& rival,
                                            const OperatingPointSettings& settings,
                                            NoiseSource noise, bool with_ratio = true);

}  // namespace spat
