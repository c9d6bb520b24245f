#include "host/record/curve_heading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// Stands for a separator of two spaces or more, between names that have single ones.
constexpr char kWideGap = '\0';

bool is_one_of(const std::string& name, std::string_view names) {
  return std::ranges::count(split(names, " "), name) != 0;
}

CurveHeading heading_split_at(std::string_view line, char separator) {
  CurveHeading heading{.separator = separator == kWideGap ? ' ' : separator};
  for (const std::string& cell : curve_cells(line, separator)) {
    // Among spaces, "(dB)" or "(%)" follows its column's name.
    if (const std::string name = curve_column_name(cell);
        heading.separator != ' ' || !name.empty()) {
      heading.names.push_back(name);
      heading.places.push_back(places_of_unit(cell));
    } else if (!heading.places.empty()) {
      heading.places.back() = std::max(heading.places.back(), places_of_unit(cell));
    }
  }
  return heading;
}

}  // namespace

std::string curve_column_name(std::string_view cell) {
  std::string name = canonical_name(cell);
  std::erase_if(name, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  for (const std::string_view unit : {"indb", "db", "inpercent", "percent", "pct"}) {
    if (name.ends_with(unit)) {
      return name.substr(0, name.size() - unit.size());
    }
  }
  return name.ends_with("in") && cell.find('%') != std::string_view::npos
             ? name.substr(0, name.size() - 2)
             : name;
}

bool mentions(std::string_view text, std::initializer_list<std::string_view> words) {
  const std::string lower = canonical_name(text);
  return std::ranges::any_of(
      words, [&](std::string_view word) { return lower.find(word) != std::string::npos; });
}

int places_of_unit(std::string_view text) {
  if (mentions(text, {"%", "percent", "per-cent", "pct"})) {
    return 2;
  }
  return mentions(text, {"\u2030"}) ? 3 : 0;
}

std::vector<std::string> curve_cells(std::string_view line, char separator) {
  std::vector<std::string> cells;
  if (separator == kWideGap) {
    for (line = trim(line); !line.empty();) {
      const std::size_t end = std::min(line.find("  "), line.size());
      cells.emplace_back(line.substr(0, end));
      line = trim(line.substr(end));
    }
    return cells;
  }
  if (separator == ' ' || separator == '|') {
    for_each_piece(line, separator == ' ' ? " \t" : "|",
                   [&](std::string_view cell) { cells.emplace_back(trim(cell)); });
    return cells;
  }
  cells.emplace_back();
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  return cells;
}

std::vector<CurveHeading> CurveHeading::all_of(std::string_view line) {
  std::vector<CurveHeading> headings;
  for (const char separator : {'|', '\t', ';', ',', kWideGap, ' '}) {
    CurveHeading heading = heading_split_at(line, separator);
    const auto has = [&](std::size_t quantity) {
      return heading.column(kCurveQuantities.at(quantity).names).has_value();
    };
    if ((has(0) || has(1) || has(2)) && (has(3) || has(4))) {
      headings.push_back(std::move(heading));
      if (separator != kWideGap) {
        break;
      }
    }
  }
  return headings;
}

std::optional<std::size_t> CurveHeading::column(std::string_view wanted) const {
  const auto found =
      std::ranges::find_if(names, [&](const std::string& name) { return is_one_of(name, wanted); });
  return found != names.end() ? std::optional(found - names.begin()) : std::nullopt;
}

void CurveHeading::require_distinct_columns() const {
  for (const CurveQuantity& quantity : kCurveQuantities) {
    const auto is_it = [&](const std::string& name) { return is_one_of(name, quantity.names); };
    if (std::ranges::count_if(names, is_it) > 1) {
      throw InputError(
          fmt::format("two columns mean {}; keep one, and put each curve in its own rows or file",
                      split(quantity.names, " ").front()));
    }
  }
}

}  // namespace spat
