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

Json decoder_json(const Decoder& decoder);
Decoder decoder_from(const Json& json);
Json search_json(const SearchSettings& settings);

Json code_json(const System& system);
/// The code, its pattern, the decoder and the link.
Json system_json(const System& system);
Json points_json(std::span<const Point> points);
Json operating_point_json(const System& system, const OperatingPoint& result);
Json table_entries_json(const System& system, std::span<const TableEntry> entries);
/// Of a point with Tracking::kErrorsAndBce.
Json convergence_json(const Point& point);

/// The pattern file of a search, with a record of how it was found.
Json found_pattern_json(const Optimization& result, const SearchSettings& settings);
Json optimization_json(const Optimization& result, const SearchSettings& settings);

Json throughput_json(const Backend& backend, const System& system, double snr_db,
                     const Throughput& speed);

/// Puts the pattern, code, decoder and seed before the fields of each row.
Json labelled_rows(const System& system, std::string_view label, std::uint64_t seed,
                   const Json& rows);

/// A list of objects with the same fields as a table, with the format's number in front.
std::string csv_of(const Json& rows);

}  // namespace spat
