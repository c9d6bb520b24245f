#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace spat {

std::string_view trim(std::string_view text);

std::string without_spaces_around(char mark, std::string_view text);

/// Shows each piece between any of the separators that is not empty.
template <class Visit>
void for_each_piece(std::string_view text, std::string_view separators, const Visit& visit) {
  std::size_t first = text.find_first_not_of(separators);
  while (first != std::string_view::npos) {
    const std::size_t end = text.find_first_of(separators, first);
    visit(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
}

/// All those pieces.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Their number, for text that may be too long to split.
std::size_t count_pieces(std::string_view text, std::string_view separators);

/// What stands between the numbers of a line. Quotes come from CSV writers, and brackets from
/// printed arrays.
inline constexpr std::string_view kValueSeparators = " \t,;\"[]";

/// A line of numbers up to its comment, which starts with #, % or //. Markdown's fence counts as
/// one.
std::string_view without_comment(std::string_view line);

/// Whether commas lie inside the fields that other separators mark, as in "1,5;-2,25".
bool has_decimal_commas(std::string_view line);

/// Whether a line is a title or names columns: half of its pieces or more are words.
bool is_heading(std::string_view line);

/// Whether the bytes are no text in any usual encoding.
bool is_binary(std::string_view bytes);

/// Lower case with '-' for '_' and ' ': the form in which names are compared.
std::string canonical_name(std::string_view name);

/// "; did you mean NAME?" for a known name that is close, with `prefix` before it; or else ".".
std::string suggestion(std::string_view name, std::span<const std::string_view> known,
                       std::string_view prefix = "");

/// A user's text in quotes for a message: shortened, with control characters escaped.
std::string quote(std::string_view text);

/// A label as one line of valid UTF-8: control characters become spaces, and stray bytes go.
std::string plain_line(std::string_view text);

/// The text's ASCII letters and digits in lower case, joined by '-': safe in a file's name.
std::string slug(std::string_view text);

/// As a flag takes it: "0,1,5:1:9".
std::string format_list(std::span<const int> numbers);

/// "45 s", "12 min" or "3.5 h".
std::string describe_seconds(double seconds);

/// A decimal number or infinity that fills the whole text. Never NaN.
std::optional<double> parse_real(std::string_view text);

/// A whole number of up to 9 digits that fills the whole text. NumPy saves 3 as 3.000e+00.
std::optional<int> parse_whole(std::string_view text);

/// A whole number from 0 that fills the whole text, such as 20000 or 2e4.
std::optional<std::uint64_t> parse_count(std::string_view text);

}  // namespace spat
