#pragma once

#include <vector>

#include "host/report/html/figure.hpp"
#include "host/report/html/findings.hpp"

/// The figures that draw a code.
namespace spat {

/// Each pattern as a row of blocks, position by position.
std::vector<Figure> pattern_figures(const CodeFindings& findings);

/// Whether its base graph is small enough.
bool is_drawable(const MotherCode& mother);

/// The base graph, coloured by the patterns whose decoders use each entry.
Figure base_graph_figure(const CodeFindings& findings);

/// Each pattern that has a graph of its own, beside the baseline's, as their decoders use them.
std::vector<Figure> rival_graph_figures(const CodeFindings& findings);

}  // namespace spat
