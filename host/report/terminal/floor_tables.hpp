#pragma once

#include <span>
#include <string>

#include "host/report/terminal/layout.hpp"
#include "spat/floor.hpp"

/// What importance sampling finds, as text for people.
namespace spat {

std::vector<TextTable::Column> weighted_columns(SnrAxis axis);
TextTable::Cells weighted_cells(const System& system, double snr_db, const WeightedBler& weighted);

/// Why points are lower bounds, and the check against plain counts. Empty for plain points.
std::string weighted_notes(std::span<const Point> points, SnrAxis axis);

std::string floor_text(const Floor& floor, SnrAxis axis, std::size_t width);
std::string floor_summary(const Floor& floor, SnrAxis axis);

}  // namespace spat
