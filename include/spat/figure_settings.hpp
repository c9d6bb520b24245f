#pragma once

#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spat/link.hpp"

/// What the user may change in a report's figures.
namespace spat {

/// A figure that the file lacks is NaN.
struct OutsidePoint {
  double snr_db = NAN;
  double esn0_db = NAN;
  double ebn0_db = NAN;
  double bler = NAN;
  double ber = NAN;
  double frames = NAN;
  double block_errors = NAN;
};

/// A curve from another tool.
struct OutsideCurve {
  std::string label;
  /// 0 where the file does not say.
  int k = 0;
  int n = 0;
  std::vector<OutsidePoint> points;
};

/// From a table with named columns, or the text that AFF3CT prints; docs/reports.md describes both.
/// Throws InputError with `source`, the line and the fault.
std::vector<OutsideCurve> parse_curves(std::string_view bytes, const std::filesystem::path& source);
std::vector<OutsideCurve> read_curves(const std::filesystem::path& path);

struct Legend {
  /// A line's whole label, or one of its parts between commas.
  std::string from;
  std::string to;
};

struct FigureSettings {
  /// Missing for the measure in which the SNRs were given.
  std::optional<SnrAxis> axis;
  std::vector<Legend> legends;
  std::vector<OutsideCurve> curves;
};

}  // namespace spat
