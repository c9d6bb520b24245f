#pragma once

#include <vector>

#include "host/report/html/axes.hpp"
#include "host/report/html/gains.hpp"

/// The figures that plot measurements. Many traces are spread over several figures.
namespace spat {

/// BLER and BER against the SNR.
std::vector<Figure> curve_figures(const CodeFindings& findings, const Comparison<PointRow>& curves,
                                  std::span<const CurveGain> gains, const SnrScale& scale,
                                  std::span<const OutsideCurve> outside);

/// The operating point and the gain against iterations; a table alone for one iteration count.
std::vector<Figure> operating_point_figures(const CodeFindings& findings,
                                            const Comparison<OperatingRow>& points,
                                            const SnrScale& scale);

/// BCE against iterations.
std::vector<Figure> convergence_figures(const CodeFindings& findings,
                                        const Comparison<IterationRow>& convergence,
                                        const SnrScale& scale);

Figure search_figure(const CodeFindings& findings, const Finding<StoredSearch>& finding,
                     const SnrScale& scale);

}  // namespace spat
