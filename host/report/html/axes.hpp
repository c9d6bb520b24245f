#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/report/html/figure.hpp"
#include "spat/figure_settings.hpp"

/// What all charts share: the measure of the SNR, rates of zero, outside curves and legends.
namespace spat {

/// "Eb/N0 (dB)".
std::string label_of(SnrAxis axis);

/// How a figure shows the SNRs of one code.
struct SnrScale {
  [[nodiscard]] double shown(double snr_db) const { return snr_db - link.snr_over_db(axis, rate); }

  SnrAxis axis = SnrAxis::kSnr;
  Link link;
  double rate = 1;
};

/// For a logarithmic axis, on which a rate of zero shows as its upper bound.
Chart rate_chart(std::vector<Line> lines, std::string y_label, SnrAxis axis = SnrAxis::kSnr);

/// Adds the BLER or the BER of each curve that has it to a figure's chart and numbers.
void add_outside_curves(Figure& figure, std::span<const OutsideCurve> curves, bool of_bits,
                        const SnrScale& scale);

/// Renames the lines of a figure, and marks the legends that did so in `used`.
void apply_legends(Figure& figure, std::span<const Legend> legends, std::vector<bool>& used);

}  // namespace spat
