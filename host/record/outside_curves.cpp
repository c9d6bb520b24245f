// Reads the curves of other tools.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <map>

#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/figure_settings.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

struct Quantity {
  double OutsidePoint::* member;
  /// As column_name() gives them.
  std::string_view names;
  double least;
  double most;
};

constexpr std::array<Quantity, 7> kQuantities{
    {{.member = &OutsidePoint::snr_db,
      .names = "snr",
      .least = -limits::kSnrDb,
      .most = limits::kSnrDb},
     {.member = &OutsidePoint::esn0_db,
      .names = "esn0 esno",
      .least = -limits::kSnrDb,
      .most = limits::kSnrDb},
     {.member = &OutsidePoint::ebn0_db,
      .names = "ebn0 ebno",
      .least = -limits::kSnrDb,
      .most = limits::kSnrDb},
     {.member = &OutsidePoint::bler, .names = "bler fer wer cer per", .least = 0, .most = 1},
     {.member = &OutsidePoint::ber, .names = "ber", .least = 0, .most = 1},
     {.member = &OutsidePoint::frames,
      .names = "frames fra blocks numblocks",
      .least = 0,
      .most = 1e18},
     {.member = &OutsidePoint::block_errors,
      .names = "blockerrors frameerrors fe",
      .least = 0,
      .most = 1e18}}};
constexpr std::string_view kLabelNames = "label legend name curve pattern";

/// Its letters and digits in lower case, without a unit of dB: "Eb/N0 [dB]" is "ebn0".
std::string column_name(std::string_view cell) {
  std::string name = canonical_name(cell);
  std::erase_if(name, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  return name.ends_with("db") ? name.substr(0, name.size() - 2) : name;
}

bool is_one_of(const std::string& name, std::string_view names) {
  return std::ranges::count(split(names, " "), name) != 0;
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

/// The separator is ' ' for any white space.
std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells;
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

/// The columns of a table that matter.
struct Heading {
  /// Missing unless the line names an SNR and an error rate.
  static std::optional<Heading> of(std::string_view line) {
    for (const char separator : {'|', '\t', ';', ',', ' '}) {
      Heading heading{.separator = separator};
      for (const std::string& cell : cells_of(line, separator)) {
        // Among spaces, "(dB)" follows its column's name.
        if (const std::string name = column_name(cell); separator != ' ' || !name.empty()) {
          heading.names.push_back(name);
        }
      }
      const auto has = [&](std::size_t quantity) {
        return heading.column(kQuantities.at(quantity).names).has_value();
      };
      if ((has(0) || has(1) || has(2)) && (has(3) || has(4))) {
        return heading;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<std::size_t> column(std::string_view wanted) const {
    const auto found = std::ranges::find_if(
        names, [&](const std::string& name) { return is_one_of(name, wanted); });
    return found != names.end() ? std::optional(found - names.begin()) : std::nullopt;
  }

  char separator = ',';
  std::vector<std::string> names;
};

class CurveReader {
 public:
  explicit CurveReader(std::string label) : label_(std::move(label)) {}

  void take(std::string_view line) {
    // A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and no comment.
    const std::string_view first = line.substr(0, line.find_first_of(",; \t"));
    const bool is_error = first == "#N/A" || first.ends_with('!') || first == "#NAME?";
    const bool is_comment = (line.starts_with('#') && !is_error) || line.starts_with('%');
    const std::string_view bare = is_comment ? trim(line.substr(1)) : line;
    if (auto heading = Heading::of(bare)) {
      start_table(std::move(*heading));
    } else if (is_comment) {
      read_size(bare, "(K)", k_);
      read_size(bare, "(N)", n_);
    } else if (heading_ && line.find_first_of("0123456789") != std::string_view::npos) {
      read_row(*heading_, cells_of(line, heading_->separator));
    }
  }

  std::vector<OutsideCurve> finish() { return std::move(curves_); }

 private:
  void start_table(Heading heading) {
    for (const Quantity& quantity : kQuantities) {
      const auto is_it = [&](const std::string& name) { return is_one_of(name, quantity.names); };
      if (std::ranges::count_if(heading.names, is_it) > 1) {
        throw InputError(
            fmt::format("two columns mean {}; keep one, and put each curve in its own rows or file",
                        split(quantity.names, " ").front()));
      }
    }
    heading_ = std::move(heading);
    tables_ += by_label_.empty() ? 0 : 1;
    by_label_.clear();
  }

  /// AFF3CT lists its parameters as "** Info. bits (K) = 1723".
  static void read_size(std::string_view line, std::string_view mark, int& size) {
    if (const std::size_t equals = line.find('=');
        equals != std::string_view::npos && trim(line.substr(0, equals)).ends_with(mark)) {
      size = parse_whole(trim(line.substr(equals + 1))).value_or(size);
    }
  }

  static double number_in(const Heading& heading, std::string cell, const Quantity& quantity) {
    if (heading.separator != ',') {
      std::ranges::replace(cell, ',', '.');
    }
    if (trim(cell).empty() || canonical_name(cell) == "nan") {
      return NAN;
    }
    const std::optional<double> value = parse_real(trim(cell));
    if (!value || *value < quantity.least || *value > quantity.most) {
      throw InputError(fmt::format("{} is no {}; use a number from {:g} to {:g}", quote(cell),
                                   split(quantity.names, " ").front(), quantity.least,
                                   quantity.most));
    }
    return *value;
  }

  OutsideCurve& curve_for(const Heading& heading, const std::vector<std::string>& cells) {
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

  void read_row(const Heading& heading, const std::vector<std::string>& cells) {
    if (cells.size() != heading.names.size()) {
      throw InputError(
          fmt::format("the row has {} values, and the heading names {}; separate both alike, and "
                      "start any other line with #",
                      cells.size(), heading.names.size()));
    }
    if (++rows_ > limits::kListLength) {
      throw InputError(fmt::format("the file has over {} points; keep fewer", limits::kListLength));
    }
    OutsidePoint point;
    for (const Quantity& quantity : kQuantities) {
      if (const auto column = heading.column(quantity.names)) {
        point.*quantity.member = number_in(heading, cells[*column], quantity);
      }
    }
    if (std::isnan(point.snr_db) && std::isnan(point.esn0_db) && std::isnan(point.ebn0_db)) {
      throw InputError("the row has no SNR; give it one, or remove it");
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
  std::optional<Heading> heading_;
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
  const std::string text = plain_text(bytes);
  CurveReader reader(plain_line(source.stem().string()));
  int number = 0;
  try {
    for (std::string_view rest = text; !rest.empty();) {
      const std::size_t end = std::min(rest.find('\n'), rest.size() - 1) + 1;
      ++number;
      std::string line = without_colours(rest.substr(0, end));
      // A tab may mark an empty cell, so only the other white space goes.
      line.erase(line.find_last_not_of(" \r\n") + 1);
      reader.take(trim(line).starts_with('#') ? trim(line) : line);
      rest.remove_prefix(end);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}:{}: {}", source.string(), number, error.what()));
  }
  std::vector<OutsideCurve> curves = reader.finish();
  if (curves.empty()) {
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
