#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/text/json.hpp"
#include "spat/job.hpp"

namespace spat {

/// Puts the pattern, code, decoder and seed before the fields of each row, and the link after them.
Json labelled_rows(const System& system, std::string_view label, std::optional<std::uint64_t> seed,
                   const Json& rows);

/// A list of objects with the same fields as a table, with the format's number in front.
std::string csv_of(const Json& nested);

}  // namespace spat
