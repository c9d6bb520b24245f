#pragma once

#include <span>
#include <string>

#include "host/code/pattern_json.hpp"
#include "spat/search.hpp"
#include "spat/throughput.hpp"

/// Results as JSON and CSV, for programs. docs/formats.md describes the fields.
namespace spat {

inline constexpr int kResultFormat = 1;

/// The text of a result: `format`, `version` and `command`, then its own fields.
std::string format_result(std::string_view command, const Json& fields);

Json code_json(const System& system);
/// The code, its pattern, the decoder and the link.
Json system_json(const System& system);
Json points_json(std::span<const Point> points);
Json operating_point_json(const System& system, const OperatingPoint& result);

/// The pattern file of a search, with a record of how it was found.
Json found_pattern_json(const Optimization& result, const SearchSettings& settings);
Json optimization_json(const Optimization& result, const SearchSettings& settings);

Json throughput_json(const Backend& backend, const System& system, double snr_db,
                     const Throughput& speed);

struct LabelledPoints {
  std::string label;
  std::span<const Point> points;
};

std::string curves_csv(std::span<const LabelledPoints> curves);

/// A CSV cell that a spreadsheet shows as this very text, and never runs as a formula.
std::string csv_text(std::string_view text);

}  // namespace spat
