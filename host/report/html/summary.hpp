#pragma once

#include <vector>

#include "host/report/html/contenders.hpp"
#include "host/report/html/figure.hpp"

/// The comparisons and operating points of a report, across codes and iterations.
namespace spat {

/// It has no numbers if nothing is selected. Without `axis`, its SNRs are in the measure that its
/// results were given in.
Figure summary_table(const Contenders& all, const Selection& selection,
                     std::optional<SnrAxis> axis);

/// The columns of a gain over a stronger baseline; none for null.
Json strongest_fields(const StoredGain* stronger);

/// For each block of that table with several iteration counts: its gain against them, with a line
/// for each code.
std::vector<Figure> gain_figures(const Contenders& all, const Selection& selection);

}  // namespace spat
