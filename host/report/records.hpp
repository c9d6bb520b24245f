#pragma once

#include <span>
#include <string>

#include "host/code/decoder_json.hpp"
#include "spat/operating_point.hpp"
#include "spat/throughput.hpp"

/// Results as JSON and CSV, for programs. docs/formats.md describes the fields.
namespace spat {

inline constexpr int kResultFormat = 1;

/// The text of a result: `format`, `version` and `command`, then its own fields.
std::string format_result(std::string_view command, const Json& fields);

/// The SNR in its three measures.
Json snr_json(const System& system, double snr_db);
/// NAME_db, NAME_low and NAME_high; null if there is no estimate.
Json estimate_json(const std::string& name, const std::optional<Estimate>& estimate);
Json crossing_json(const System& system, const std::optional<Crossing>& crossing);

/// The code, its pattern and the link.
Json code_json(const System& system);
Json link_json(const System& system);
/// From `retransmit` and `ncb`, if a result has them: "then rv 2,3, ncb 300". Empty without HARQ.
std::string describe_harq(const Json& result, const Code& code);
/// The same as code_json(), and the decoder.
Json system_json(const System& system);
Json points_json(std::span<const Point> points);
Json operating_point_json(const System& system, const OperatingPoint& result);
Json table_entries_json(const System& system, std::span<const TableEntry> entries);
/// Of a point with Tracking::kErrorsAndBce.
Json convergence_json(const Point& point);

Json throughput_json(const Backend& backend, const System& system, double snr_db,
                     const Throughput& speed);

/// Puts the pattern, code, decoder and seed before the fields of each row, and the link after them.
Json labelled_rows(const System& system, std::string_view label, std::uint64_t seed,
                   const Json& rows);

/// A list of objects with the same fields as a table, with the format's number in front.
std::string csv_of(const Json& nested);

}  // namespace spat
