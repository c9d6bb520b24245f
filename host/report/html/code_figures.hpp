#pragma once

#include <vector>

#include "host/report/html/figure.hpp"
#include "host/report/html/findings.hpp"

/// The figures that draw a code.
namespace spat {

/// Each pattern as a row of blocks, position by position.
std::vector<Figure> pattern_figures(const CodeFindings& findings);

/// The base graph, coloured by the patterns whose decoders use each entry.
Figure base_graph_figure(const CodeFindings& findings);

}  // namespace spat
