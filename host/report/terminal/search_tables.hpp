#pragma once

#include <string>

#include "host/report/terminal/tables.hpp"
#include "spat/experiment.hpp"

/// The results of searches and comparisons as text for people.
namespace spat {

/// Its name with its layer order, and with its base graph and Z if those are not the standard's.
std::string describe(const Baseline& baseline);
/// " in natural order", for what describe_order() gives.
std::string in_order(std::string_view order);
/// For a study's table: the gain over the first baseline, and over the strongest.
std::string gain_summary(std::span<const Baseline> baselines);
std::string mean_gain_summary(const FamilyOptimization& result);

// The others end with a newline.

/// One side of a gain: its operating point, and its decoder's work.
std::string side_line(std::string_view label, const System& system,
                      const std::optional<Crossing>& crossing, SnrAxis axis, bool interrupted);
/// The gain over the first baseline, and over the strongest if that is another.
std::string gain_lines(std::span<const Baseline> baselines);
/// A row for each; empty without any.
std::string baseline_table(std::span<const Baseline> baselines, SnrAxis axis, std::size_t width);

std::string optimization_text(const Optimization& result, const SearchSettings& settings,
                              SnrAxis axis, const TextStyle& style);
std::string family_text(const FamilyOptimization& result, const SearchSettings& settings,
                        std::size_t width);
std::string design_text(const DesignResult& result, std::size_t width);

}  // namespace spat
