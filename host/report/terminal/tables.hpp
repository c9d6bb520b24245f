#pragma once

#include <string>

#include "spat/experiment.hpp"
#include "spat/operating_point.hpp"

/// Results as text for people. All but the descriptions end with a newline.
namespace spat {

/// "label    value", aligned with the rows of draw_patterns().
std::string labelled_line(std::string_view label, std::string_view value);

/// "then rv 2,3, ncb 300". Empty without HARQ or a limited buffer.
std::string describe_harq(const CodeOrigin& origin, const Code& code);
std::string describe(const Estimate& estimate_db);
/// The last point, in a few words.
std::string describe_curve(std::span<const Point> points);

std::string point_table_header();
std::string point_table_row(const Point& point);
/// Empty for one transmission.
std::string harq_table(std::span<const Point> points);

std::string operating_point_text(const System& system, const OperatingPoint& result,
                                 double target_bler);
std::string operating_table_text(const System& system, std::span<const TableEntry> entries);
std::string convergence_text(const Point& point);

}  // namespace spat
