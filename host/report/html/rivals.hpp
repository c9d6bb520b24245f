#pragma once

#include <vector>

#include "host/report/html/contenders.hpp"
#include "host/report/html/figure.hpp"
#include "spat/simulator.hpp"

/// Figures with lines of any codes and decoders.
namespace spat {

/// The outside curves that are for a code of this size: those that name it, or all if the
/// report has no other size.
std::vector<OutsideCurve> curves_for(int k, int n, const StoredWork& work,
                                     std::span<const OutsideCurve> curves);

/// For each size with several graphs or decoders, their BLERs. For each with operating points at
/// several iteration counts, those against the complexity.
std::vector<Figure> rival_figures(const StoredWork& work, const Contenders& all,
                                  const FigureSettings& settings);

/// What a study asks for, in several figures if the lines are many. `axis` serves unless the
/// exhibit has its own. Warns the monitor of what cannot be shown.
std::vector<Figure> exhibit_figures(const Contenders& all, const Exhibit& exhibit,
                                    std::optional<SnrAxis> axis, Monitor& monitor);

}  // namespace spat
