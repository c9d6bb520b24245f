#pragma once

#include <vector>

#include "host/report/html/axes.hpp"
#include "host/report/html/findings.hpp"

namespace spat {

/// For each curve from importance sampling that has a floor: the BLER with its two parts.
std::vector<Figure> part_figures(const CodeFindings& findings, const Comparison<PointRow>& curves,
                                 const SnrScale& scale);

/// Tables of the classes and of the sets.
std::vector<Figure> trapping_set_tables(const CodeFindings& findings,
                                        const Finding<StoredFloor>& finding, const SnrScale& scale);

}  // namespace spat
