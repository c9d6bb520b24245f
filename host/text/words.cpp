#include "host/text/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

namespace spat {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 1; at < row.size(); ++at) {
      const std::size_t replaced = diagonal + (letter == to[at - 1] ? 0 : 1);
      diagonal = std::exchange(row[at], std::min({replaced, row[at] + 1, row[at - 1] + 1}));
    }
  }
  return row.back();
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

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  std::size_t first = text.find_first_not_of(separators);
  while (first != std::string_view::npos) {
    const std::size_t end = text.find_first_of(separators, first);
    pieces.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
  return pieces;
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

std::string_view nearest_name(std::string_view name, std::span<const std::string_view> known) {
  const std::string wanted = canonical_name(name.substr(0, 64));
  return *std::ranges::min_element(known, {}, [&](std::string_view candidate) {
    // A part of a name, such as "iter" or "frames", is nearer than its edit distance says.
    const bool part = wanted.size() > 2 && candidate.find(wanted) != std::string_view::npos;
    const std::size_t distance = edit_distance(wanted, candidate);
    return std::pair(part ? std::min<std::size_t>(distance, 1) : distance, distance);
  });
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
