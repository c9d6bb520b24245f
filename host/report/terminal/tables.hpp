#pragma once

#include <string>

#include "host/report/terminal/layout.hpp"
#include "spat/experiment.hpp"
#include "spat/operating_point.hpp"

/// Results as text for people. All but the descriptions end with a newline.
namespace spat {

/// "label    value", aligned with the rows of draw_patterns().
std::string labelled_line(std::string_view label, std::string_view value);

/// "then rv 2,3, ncb 300". Empty without HARQ or a limited buffer.
std::string describe_harq(const CodeOrigin& origin, std::span<const int> lengths);
std::string describe(const Estimate& estimate_db);
/// The same for a cell of a table.
std::string brief(const Estimate& estimate_db);
/// Its SNR in the scale's measure, which the caller names.
Estimate shown_snr(const Crossing& crossing, const SnrScale& scale);
/// The last point, in a few words.
std::string describe_curve(std::span<const Point> points, SnrAxis axis);

/// The columns of the three measures. A narrow table keeps that of `axis`.
std::vector<TextTable::Column> snr_columns(SnrAxis axis, std::vector<TextTable::Column> others);

/// A curve's table, whose rows are shown as they are measured.
class PointTable {
 public:
  /// Missing unless the request is for a curve.
  static std::optional<PointTable> of(const Request& request, std::size_t width);

  [[nodiscard]] std::string header() const { return table_.header(); }
  [[nodiscard]] std::string row(const Point& point) const;

 private:
  explicit PointTable(TextTable table) : table_(std::move(table)) {}

  TextTable table_;
};

std::string point_table(const System& system, std::span<const Point> points, SnrAxis axis,
                        std::size_t width);
/// Empty for one transmission.
std::string harq_table(std::span<const Point> points, SnrAxis axis, std::size_t width);
/// Empty unless the frames are transport blocks.
std::string code_block_table(std::span<const Point> points, SnrAxis axis, std::size_t width);

std::string operating_point_text(const System& system, const OperatingPoint& result,
                                 double target_bler, SnrAxis axis, std::size_t width);
std::string operating_table_text(const System& system, std::span<const TableEntry> entries,
                                 SnrAxis axis, std::size_t width);
std::string convergence_text(const Point& point, std::size_t width);

}  // namespace spat
