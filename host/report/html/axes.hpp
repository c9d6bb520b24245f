#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/report/html/figure.hpp"
#include "spat/figure_settings.hpp"
#include "spat/snr_scale.hpp"

/// What all charts share: the measure of the SNR, rates of zero, outside curves and legends.
namespace spat {

/// "Eb/N0 (dB)".
std::string label_of(SnrAxis axis);

/// For a logarithmic axis, on which a rate of zero shows as its upper bound.
Chart rate_chart(std::vector<Line> lines, std::string y_label, SnrAxis axis = SnrAxis::kSnr);

/// Moves each sample that has only one end among the bounds of its line, at that end.
void set_bounds_apart(Chart& chart);

/// Adds the BLER or the BER of each curve that has it to a figure's chart and numbers.
void add_outside_curves(Figure& figure, std::span<const OutsideCurve> curves, bool of_bits,
                        const SnrScale& scale);

/// Renames the lines of a figure, and marks the legends that did so in `used`.
void apply_legends(Figure& figure, std::span<const Legend> legends, std::vector<bool>& used);

}  // namespace spat
