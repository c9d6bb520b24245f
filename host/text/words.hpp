#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace spat {

std::string_view trim(std::string_view text);

/// The pieces between any of the separators, without empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Lower case with '-' for '_' and ' ': the form in which names are compared.
std::string canonical_name(std::string_view name);

/// The known name that takes the fewest edits to reach. `known` is not empty.
std::string_view nearest_name(std::string_view name, std::span<const std::string_view> known);

/// A user's text in quotes for a message: shortened, with control characters escaped.
std::string quote(std::string_view text);

/// A label as one line of valid UTF-8: control characters become spaces, and stray bytes go.
std::string plain_line(std::string_view text);

/// The text's ASCII letters and digits in lower case, joined by '-': safe in a file's name.
std::string slug(std::string_view text);

/// "45 s", "12 min" or "3.5 h".
std::string describe_seconds(double seconds);

/// A decimal number or infinity that fills the whole text. Never NaN.
std::optional<double> parse_real(std::string_view text);

/// A whole number from 0 that fills the whole text, such as 20000 or 2e4.
std::optional<std::uint64_t> parse_count(std::string_view text);

}  // namespace spat
