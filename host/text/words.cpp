#include "host/text/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/locale/encoding_utf.hpp>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>
#include <tuple>

namespace spat {
namespace {

/// Two neighbours that have changed places count as one edit.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector table(from.size() + 1, std::vector<std::size_t>(to.size() + 1));
  std::iota(table[0].begin(), table[0].end(), 0);
  for (std::size_t row = 1; row <= from.size(); ++row) {
    table[row][0] = row;
    for (std::size_t at = 1; at <= to.size(); ++at) {
      const bool swapped =
          row > 1 && at > 1 && from[row - 1] == to[at - 2] && from[row - 2] == to[at - 1];
      const std::size_t replaced = swapped ? table[row - 2][at - 2] : table[row - 1][at - 1];
      const bool same = from[row - 1] == to[at - 1];
      table[row][at] = same ? table[row - 1][at - 1]
                            : 1 + std::min({replaced, table[row - 1][at], table[row][at - 1]});
    }
  }
  return table.back().back();
}

/// Not a number, nor what tools write for a missing one.
bool is_word(std::string_view piece) {
  constexpr auto kValues =
      std::to_array<std::string_view>({"nan", "na", "null", "none", "x", "true", "false"});
  const auto first = static_cast<unsigned char>(piece.front());
  // Dashes and the minus sign start with this byte in UTF-8.
  const bool is_foreign = first >= 0x80 && first != 0xE2;
  const bool is_rule =
      piece.size() > 2 && piece.find_first_not_of("-=*_") == std::string_view::npos;
  return (std::isalpha(first) != 0 || is_foreign || is_rule) && !parse_real(piece) &&
         std::ranges::count(kValues, canonical_name(piece)) == 0;
}

template <class Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  Number value{};
  const char* const first = std::to_address(text.begin());
  const char* const last = std::to_address(text.end());
  const auto [end, error] = std::from_chars(first, last, value);
  return error == std::errc{} && end == last ? std::optional(value) : std::nullopt;
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kSpace);
  return first == std::string_view::npos
             ? std::string_view{}
             : text.substr(first, text.find_last_not_of(kSpace) + 1 - first);
}

std::string without_spaces_around(char mark, std::string_view text) {
  std::string result;
  for (std::size_t at = text.find(mark); at != std::string_view::npos; at = text.find(mark)) {
    result.append(trim(text.substr(0, at))).push_back(mark);
    text.remove_prefix(at + 1);
  }
  return result.append(trim(text));
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  for_each_piece(text, separators, [&](std::string_view piece) { pieces.push_back(piece); });
  return pieces;
}

std::size_t count_pieces(std::string_view text, std::string_view separators) {
  std::size_t count = 0;
  for_each_piece(text, separators, [&](std::string_view /*piece*/) { ++count; });
  return count;
}

// A spreadsheet's "#N/A" or "#DIV/0!" is a bad value. As a comment, it could hide a whole frame.
std::string_view without_comment(std::string_view line) {
  const std::size_t start =
      std::min({line.find('#'), line.find('%'), line.find("//"), line.find("```")});
  if (start == std::string_view::npos) {
    return line;
  }
  const std::string_view word = line.substr(start, line.find_first_of(" \t,;\"", start) - start);
  const bool is_error =
      word == "#N/A" ||
      (word.size() > 3 && word.starts_with('#') && (word.ends_with('!') || word.ends_with('?')) &&
       std::ranges::none_of(word, [](char letter) { return letter >= 'a' && letter <= 'z'; }));
  // "50%" is a bad value too.
  const bool is_share = word.starts_with('%') && start > 0 &&
                        std::isdigit(static_cast<unsigned char>(line[start - 1])) != 0;
  return is_error || is_share ? line : line.substr(0, start);
}

bool has_decimal_commas(std::string_view line) {
  if (line.find(',') == std::string_view::npos) {
    return false;
  }
  // Beside decimal commas, a point can only mark the thousands.
  for (std::size_t point = line.find('.'); point != std::string_view::npos;
       point = line.find('.', point + 1)) {
    const std::size_t before = line.substr(0, point).find_last_not_of("0123456789-+");
    if (std::min(line.find_first_not_of("0123456789", point + 1), line.size()) != point + 4 ||
        (before != std::string_view::npos && line[before] == ',')) {
      return false;
    }
  }
  std::size_t fields = 0;
  std::size_t most_parts = 0;
  for_each_piece(line, " \t;\"[]", [&](std::string_view field) {
    ++fields;
    most_parts = std::max(most_parts, count_pieces(field, ","));
  });
  return fields > 1 && most_parts == 2;
}

bool is_heading(std::string_view line) {
  std::size_t pieces = 0;
  std::size_t words = 0;
  for_each_piece(line, " \t,;\"[]=:()", [&](std::string_view piece) {
    ++pieces;
    words += is_word(piece) ? 1 : 0;
  });
  return words != 0 && 2 * words >= pieces;
}

bool is_binary(std::string_view bytes) {
  const auto is_control = [](unsigned char byte) {
    return std::iscntrl(byte) != 0 && std::isspace(byte) == 0 && byte != 0x1A;
  };
  const std::string start(bytes.substr(0, 4096));
  // Conversion drops what is not UTF-8. A few such bytes may be Latin-1.
  return std::ranges::any_of(start, is_control) ||
         boost::locale::conv::utf_to_utf<char>(start).size() * 5 < start.size() * 4;
}

std::string canonical_name(std::string_view name) {
  std::string result(trim(name));
  for (char& letter : result) {
    letter = letter == '_' || letter == ' '
                 ? '-'
                 : static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return result;
}

std::string suggestion(std::string_view name, std::span<const std::string_view> known,
                       std::string_view prefix) {
  const std::string wanted = canonical_name(name.substr(0, 64));
  std::optional<std::tuple<std::size_t, std::size_t, std::string_view>> nearest;
  for (const std::string_view candidate : known) {
    const std::string other = canonical_name(candidate.substr(0, 64));
    const std::size_t distance = edit_distance(wanted, other);
    // A part of a name, such as "iter" or "frames", is nearer than its edit distance says.
    const bool part = (wanted.size() > 2 && other.find(wanted) != std::string::npos) ||
                      (other.size() > 3 && wanted.find(other) != std::string::npos);
    const std::tuple rank(part ? std::min<std::size_t>(distance, 1) : distance, distance,
                          candidate);
    const std::size_t longer = std::max(wanted.size(), other.size());
    const bool is_close = part || (distance == 1 ? longer >= 3 : 10 * distance <= 3 * longer);
    if (is_close && (!nearest || rank < *nearest)) {
      nearest = rank;
    }
  }
  return nearest ? fmt::format("; did you mean {}{}?", prefix, plain_line(std::get<2>(*nearest)))
                 : ".";
}

std::string quote(std::string_view text) {
  constexpr std::size_t kShown = 60;
  std::string result = "'";
  for (const char letter : text.substr(0, kShown)) {
    const auto code = static_cast<unsigned char>(letter);
    result += std::iscntrl(code) != 0 ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return result + (text.size() > kShown ? "...'" : "'");
}

std::string plain_line(std::string_view text) {
  auto letters = boost::locale::conv::utf_to_utf<char32_t>(std::string(text));
  // XML, and so SVG, also forbids the last two.
  std::ranges::replace_if(
      letters,
      [](char32_t letter) {
        return letter < 0x20 || (letter >= 0x7F && letter < 0xA0) || letter == 0xFFFE ||
               letter == 0xFFFF;
      },
      U' ');
  return boost::locale::conv::utf_to_utf<char>(letters);
}

std::string slug(std::string_view text) {
  constexpr std::size_t kLongest = 100;
  std::string spaced = canonical_name(text.substr(0, kLongest));
  std::ranges::replace_if(
      spaced, [](char letter) { return std::isalnum(static_cast<unsigned char>(letter)) == 0; },
      '-');
  return fmt::to_string(fmt::join(split(spaced, "-"), "-"));
}

std::string format_list(std::span<const int> numbers) {
  std::vector<std::string> items;
  while (!numbers.empty()) {
    std::size_t run = 1;
    while (run < numbers.size() && numbers[run] == numbers[run - 1] + 1) {
      ++run;
    }
    items.push_back(run > 4 ? fmt::format("{}:1:{}", numbers[0], numbers[run - 1])
                            : fmt::to_string(fmt::join(numbers.first(run), ",")));
    numbers = numbers.subspan(run);
  }
  return fmt::to_string(fmt::join(items, ","));
}

std::string describe_seconds(double seconds) {
  if (seconds < 100) {
    return fmt::format("{:.0f} s", std::ceil(seconds));
  }
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

std::optional<double> parse_real(std::string_view text) {
  // Papers and word processors write the minus sign as U+2212.
  constexpr std::string_view kMinusSign = "\u2212";
  const auto value =
      text.starts_with(kMinusSign)
          ? parse_whole_text<double>(fmt::format("-{}", text.substr(kMinusSign.size())))
          : parse_whole_text<double>(text);
  return value && !std::isnan(*value) ? value : std::nullopt;
}

std::optional<int> parse_whole(std::string_view text) {
  const std::optional<double> number = parse_real(text);
  return number && *number == std::floor(*number) && std::abs(*number) < 1e9
             ? std::optional(static_cast<int>(*number))
             : std::nullopt;
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  if (const auto exact = parse_whole_text<std::uint64_t>(text)) {
    return exact;
  }
  const auto real = parse_real(text);
  if (real && *real >= 0 && *real < 0x1p64 && *real == std::floor(*real)) {
    return static_cast<std::uint64_t>(*real);
  }
  return std::nullopt;
}

}  // namespace spat
