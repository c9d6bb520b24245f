// Reads the curves of other tools.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "host/record/curve_heading.hpp"
#include "host/text/foreign_files.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/figure_settings.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

constexpr std::string_view kLabelNames = "label legend name curve pattern";

/// Dividing would give 0.0013000000000000002 for 0.13 %, so the decimal exponent moves instead.
double shifted(double value, int places) {
  const std::string text = fmt::format("{:.14e}", value);
  const std::size_t mark = text.find('e');
  return parse_real(fmt::format("{}e{}", text.substr(0, mark),
                                parse_whole(text.substr(mark + 1)).value_or(0) - places))
      .value_or(value);
}

/// A terminal's colours, which AFF3CT prints.
std::string without_colours(std::string_view line) {
  std::string plain;
  for (std::size_t start = line.find("\x1b["); start != std::string_view::npos;
       start = line.find("\x1b[")) {
    plain += line.substr(0, start);
    line.remove_prefix(std::min(line.find('m', start), line.size() - 1) + 1);
  }
  return plain.append(line);
}

/// A sentence may have numbers, but never two side by side as a row has.
bool is_sentence(std::string_view line) {
  const std::vector<std::string_view> words = split(line, " \t,;|\"");
  const auto are_numbers = [](std::string_view one, std::string_view next) {
    return parse_real(one) && parse_real(next);
  };
  return words.size() > 2 && !parse_real(words.front()) && is_heading(line) &&
         std::ranges::adjacent_find(words, are_numbers) == words.end();
}

/// Without the marks between thousands, as in 10,000 or 1.000.000. One point alone is a decimal
/// one.
std::string without_groups(const std::string& cell) {
  const std::vector<std::string_view> groups = split(cell, ",.' ");
  const bool is_grouped = groups.size() > (cell.find('.') == std::string::npos ? 1U : 2U) &&
                          std::all_of(groups.begin() + 1, groups.end(),
                                      [](std::string_view group) { return group.size() == 3; });
  return is_grouped ? fmt::to_string(fmt::join(groups, "")) : cell;
}

class CurveReader {
 public:
  explicit CurveReader(std::string label) : label_(std::move(label)) {}

  void take(std::string_view line) {
    // A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and no comment.
    const std::string_view first = line.substr(0, line.find_first_of(",; \t"));
    const bool is_error = first == "#N/A" || first.ends_with('!') || first == "#NAME?";
    const bool is_comment = (line.starts_with('#') && !is_error) || line.starts_with('%');
    const std::string_view bare = is_comment ? trim(line.substr(1)) : line;
    if (std::vector<CurveHeading> headings = CurveHeading::all_of(bare); !headings.empty()) {
      start_table(std::move(headings));
    } else if (is_comment || headings_.empty() ||
               line.find_first_of("0123456789") == std::string_view::npos) {
      read_size(bare, "(K)", k_);
      read_size(bare, "(N)", n_);
      read_units(bare);
    } else {
      take_row(line);
    }
  }

  std::vector<OutsideCurve> finish() { return std::move(curves_); }

 private:
  void start_table(std::vector<CurveHeading> headings) {
    if (headings.front().separator != ' ') {
      headings.front().require_distinct_columns();
    }
    headings_ = std::move(headings);
    tables_ += by_label_.empty() ? 0 : 1;
    by_label_.clear();
    has_ended_ = false;
  }

  /// Units may have a line of their own under the heading, or stand in a title.
  void read_units(std::string_view line) {
    if (!by_label_.empty() || places_of_unit(line) == 0) {
      return;
    }
    bool are_read = false;
    for (CurveHeading& heading : headings_) {
      const std::vector<std::string> cells = curve_cells(line, heading.separator);
      const auto is_unit = [](const std::string& cell) {
        return curve_column_name(cell).size() < 7;
      };
      if (cells.size() == heading.names.size() && !is_sentence(line) &&
          std::ranges::all_of(cells, is_unit)) {
        std::ranges::transform(cells, heading.places, heading.places.begin(),
                               [](const std::string& cell, int places) {
                                 return std::max(places, places_of_unit(cell));
                               });
        are_read = true;
      }
    }
    // "95 % intervals" gives no unit.
    speaks_of_per_cent_ =
        speaks_of_per_cent_ ||
        (!are_read && line.find_first_of("0123456789") == std::string_view::npos) ||
        (!are_read && mentions(line, {"in-%", "(%)", "[%]", "in-percent", "in-per-cent"}));
  }

  void take_row(std::string_view line) {
    const std::vector<std::string> cells = curve_cells(line, headings_.front().separator);
    const auto fitting = std::ranges::find(
        headings_, cells.size(), [](const CurveHeading& one) { return one.names.size(); });
    if (is_sentence(line) && (fitting == headings_.end() || fitting->separator == ' ' ||
                              std::ranges::none_of(cells, [](const std::string& cell) {
                                return parse_real(trim(cell)).has_value();
                              }))) {
      has_ended_ = !by_label_.empty();
      read_units(line);
      return;
    }
    if (has_ended_) {
      throw InputError(
          "the row follows a sentence, and could start another curve; repeat the heading above it, "
          "or start that sentence with #");
    }
    if (fitting == headings_.end()) {
      throw InputError(
          fmt::format("the row has {} values, and the heading names {}; separate both alike, and "
                      "start any other line with #",
                      cells.size(), headings_.front().names.size()));
    }
    headings_ = std::vector{*fitting};
    headings_.front().require_distinct_columns();
    read_row(headings_.front(), cells);
  }

  /// AFF3CT lists its parameters as "** Info. bits (K) = 1723".
  static void read_size(std::string_view line, std::string_view mark, int& size) {
    if (const std::size_t equals = line.find('=');
        equals != std::string_view::npos && trim(line.substr(0, equals)).ends_with(mark)) {
      size = parse_whole(trim(line.substr(equals + 1))).value_or(size);
    }
  }

  [[nodiscard]] double number_in(const CurveHeading& heading, std::size_t column,
                                 std::string_view cell, const CurveQuantity& quantity) const {
    const bool is_rate = quantity.most == 1;
    const int places = is_rate ? std::max(heading.places[column], places_of_unit(cell)) : 0;
    if (is_rate && speaks_of_per_cent_ && std::ranges::max(heading.places) + places == 0) {
      throw InputError(
          "the file is ambiguous: a line above speaks of per cent, and no column's name does; if "
          "the rates are in per cent, write BLER (%); otherwise delete that line");
    }
    std::string text(trim(is_rate && cell.ends_with('%') ? cell.substr(0, cell.size() - 1) : cell));
    text = quantity.least == 0 && !is_rate ? without_groups(text) : text;
    if (heading.separator != ',') {
      std::ranges::replace(text, ',', '.');
    }
    if (text.empty() || canonical_name(text) == "nan") {
      return NAN;
    }
    std::optional<double> value = parse_real(text);
    if (value && places != 0 && std::isfinite(*value)) {
      value = shifted(*value, places);
    }
    if (!value || *value < quantity.least || *value > quantity.most) {
      throw InputError(
          fmt::format("{} is no {}; use a number from {:g} to {:g}{}", quote(cell),
                      split(quantity.names, " ").front(), quantity.least, quantity.most,
                      is_rate && places == 0 ? ", or write (%) after the column's name" : ""));
    }
    return *value;
  }

  OutsideCurve& curve_for(const CurveHeading& heading, const std::vector<std::string>& cells) {
    const auto text_in = [&](std::string_view names) {
      const auto column = heading.column(names);
      return column ? plain_line(trim(cells[*column])) : "";
    };
    const std::string own = text_in(kLabelNames).substr(0, limits::kLabelBytes);
    const auto [entry, is_new] = by_label_.try_emplace(own, curves_.size());
    if (is_new) {
      std::string label = own.empty() ? label_ : fmt::format("{}: {}", label_, plain_line(own));
      curves_.push_back({.label = tables_ == 1 ? label : fmt::format("{} #{}", label, tables_),
                         .k = parse_whole(text_in("k")).value_or(k_),
                         .n = parse_whole(text_in("n")).value_or(n_)});
    }
    return curves_[entry->second];
  }

  void read_row(const CurveHeading& heading, const std::vector<std::string>& cells) {
    if (++rows_ > limits::kListLength) {
      throw InputError(fmt::format("the file has over {} points; keep fewer", limits::kListLength));
    }
    OutsidePoint point;
    for (const CurveQuantity& quantity : kCurveQuantities) {
      if (const auto column = heading.column(quantity.names)) {
        point.*quantity.member = number_in(heading, *column, trim(cells[*column]), quantity);
      }
    }
    if (std::isnan(point.snr_db) && std::isnan(point.esn0_db) && std::isnan(point.ebn0_db)) {
      throw InputError("the row has no SNR; give it one, or remove it");
    }
    // The counts give the curve its intervals, and they show a unit that the heading leaves out.
    if (const double counted = point.block_errors / point.frames;
        point.bler > 0 && counted > 0 && std::max(counted / point.bler, point.bler / counted) > 3) {
      throw InputError(
          fmt::format("{:g} errors in {:g} frames are no BLER of {:g}; write (%) after its name if "
                      "it is in per cent, write the counts in plain digits, or delete them",
                      point.block_errors, point.frames, point.bler));
    }
    std::vector<OutsidePoint>& points = curve_for(heading, cells).points;
    const auto has_its_snr = [&](const OutsidePoint& other) {
      return other.snr_db == point.snr_db || other.esn0_db == point.esn0_db ||
             other.ebn0_db == point.ebn0_db;
    };
    // AFF3CT prints a point again and again while its frames grow.
    if (heading.separator == '|' && !points.empty() && has_its_snr(points.back()) &&
        points.back().frames <= point.frames) {
      points.pop_back();
    }
    if (std::ranges::any_of(points, has_its_snr)) {
      throw InputError(
          "this SNR comes a second time; tell the curves apart by a column named label");
    }
    points.push_back(point);
  }

  std::string label_;
  /// Only one is left after the first row.
  std::vector<CurveHeading> headings_;
  /// Whether a sentence has closed the present table.
  bool has_ended_ = false;
  bool speaks_of_per_cent_ = false;
  int k_ = 0;
  int n_ = 0;
  int tables_ = 1;
  int rows_ = 0;
  /// The present table's curves.
  std::map<std::string, std::size_t> by_label_;
  std::vector<OutsideCurve> curves_;
};

}  // namespace

std::vector<OutsideCurve> parse_curves(std::string_view bytes,
                                       const std::filesystem::path& source) {
  if (const std::optional<std::string_view> fault = foreign_file_fault(bytes)) {
    throw InputError(fmt::format("{}: it {}", source.string(), *fault));
  }
  const std::string text = plain_text(bytes);
  CurveReader reader(plain_line(source.stem().string()));
  int number = 0;
  try {
    for (std::string_view rest = text; !rest.empty();) {
      const std::size_t end = std::min(rest.find('\n'), rest.size() - 1) + 1;
      ++number;
      std::string line = without_colours(rest.substr(0, end));
      // Web pages and word processors space their tables out with U+00A0.
      for (std::size_t at = line.find("\u00A0"); at != std::string::npos;
           at = line.find("\u00A0", at)) {
        line.replace(at, 2, " ");
      }
      // A tab may mark an empty cell, so only the other white space goes.
      line.erase(line.find_last_not_of(" \r\n") + 1);
      reader.take(trim(line).starts_with('#') ? trim(line) : line);
      rest.remove_prefix(end);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}:{}: {}", source.string(), number, error.what()));
  }
  std::vector<OutsideCurve> curves = reader.finish();
  const auto has_rates = [](const OutsideCurve& curve) {
    return std::ranges::any_of(
        curve.points, [](const OutsidePoint& point) { return point.bler >= 0 || point.ber >= 0; });
  };
  if (std::ranges::none_of(curves, has_rates)) {
    throw InputError(fmt::format(
        "{}: no curve was found; put a line such as ebn0,bler above the numbers, with snr, esn0 or "
        "ebn0, and bler or ber",
        source.string()));
  }
  return curves;
}

std::vector<OutsideCurve> read_curves(const std::filesystem::path& path) {
  return parse_curves(read_file(path), path);
}

}  // namespace spat
