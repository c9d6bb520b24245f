#include "host/code/formats/number_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "host/text/npy.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat::formats {
namespace {

using Row = NumberTable::Row;

constexpr std::string_view kOpening = "[{";
constexpr std::string_view kClosing = "]}";
constexpr std::string_view kSpacing = " \t,;\"'";
constexpr std::size_t kNowhere = std::string_view::npos;

bool is_dash(std::string_view word) {
  constexpr auto kDashes =
      std::to_array<std::string_view>({"-", "--", "\u2013", "\u2014", "\u2212"});
  return std::ranges::count(kDashes, word) != 0;
}

/// Of "H = np.array([[1, 0], [0, 1]], dtype=int)", the part in brackets.
std::string_view without_program_text(std::string_view line) {
  if (const std::size_t last = line.find_last_of(kClosing);
      last != kNowhere && line.find(')', last) != kNowhere) {
    line = line.substr(0, last + 1);
  }
  for (const char mark : {'=', '('}) {
    if (const std::size_t at = line.find(mark); line.find_first_of(kOpening, at) != kNowhere) {
      line.remove_prefix(at + 1);
    }
  }
  return line;
}

class TableParser {
 public:
  explicit TableParser(std::string_view source) : table_{.source = source} {}

  NumberTable parse(std::string_view text) {
    // With one pair of brackets, as in MATLAB, each line is a row. With more, each pair is.
    int pairs = 0;
    for_each_line(text, [&](std::string_view line) {
      pairs += static_cast<int>(std::ranges::count(line, '[') + std::ranges::count(line, '{'));
    });
    for_each_line(text, [&](std::string_view line) {
      for (std::size_t end = 0; end != kNowhere; line.remove_prefix(end + 1)) {
        end = line.find_first_of("[]{}");
        take_rows(line.substr(0, end), pairs > 1);
        if (end != kNowhere || !is_open_ || pairs == 1) {
          end_row();
        }
        is_open_ = end == kNowhere ? is_open_ : kOpening.find(line[end]) != kNowhere;
      }
    });
    end_row();
    if (table_.rows.empty()) {
      Place{table_.source, 1}.refuse("the file is empty, or has no line of numbers");
    }
    try {
      table_.drop_index(heading_);
    } catch (const InputError& error) {
      Place{table_.source, heading_line_}.refuse(error.what());
    }
    return std::move(table_);
  }

 private:
  template <class Visit>
  void for_each_line(std::string_view text, const Visit& visit) {
    bool has_data = false;
    for (line_ = 1; !text.empty(); ++line_) {
      const std::size_t end = std::min(text.find('\n'), text.size());
      std::string_view line = without_program_text(without_comment(text.substr(0, end)));
      line.remove_suffix(line.ends_with('\r') ? 1 : 0);
      text.remove_prefix(std::min(end + 1, text.size()));
      if (has_data || !is_heading(line)) {
        has_data = has_data || count_pieces(line, kSpacing) != 0;
        visit(line);
      } else if (line.find_first_not_of("-=*_ \t,;") != kNowhere) {
        heading_ = line;
        heading_line_ = line_;
      }
    }
  }

  /// A semicolon ends a row where other separators part the cells.
  void take_rows(std::string_view text, bool in_brackets) {
    if (has_decimal_commas(text)) {
      refuse(
          "the numbers seem to have decimal commas; write whole numbers, and join the shifts "
          "of one block with &");
    }
    bool ends_rows = false;
    for_each_piece(text, ";", [&](std::string_view piece) {
      ends_rows = ends_rows || count_pieces(piece, kSpacing) > 1;
    });
    for (std::size_t end = 0; end != kNowhere; text.remove_prefix(end + 1)) {
      end = ends_rows ? text.find(';') : kNowhere;
      take_cells(text.substr(0, end), in_brackets);
      if (end != kNowhere) {
        end_row();
      }
    }
  }

  void take_cells(std::string_view text, bool in_brackets) {
    const std::size_t mark = text.find_first_of(",;");
    const char separator = mark != kNowhere ? text[mark] : '\t';
    bool after_blank = false;
    bool after_number = false;
    for (std::size_t end = 0; end != kNowhere; text.remove_prefix(end + 1)) {
      end = text.find(separator);
      const std::size_t before = row_.cells.size();
      for_each_piece(text.substr(0, end), kSpacing, [&](std::string_view word) { take(word); });
      row_.is_spaced = row_.is_spaced || row_.cells.size() > before + 1;
      if (row_.cells.size() > before) {
        table_.has_gaps = table_.has_gaps || (after_blank && separator != '\t');
        after_number = true;
      } else if (!in_brackets) {
        add(NumberTable::kBlank);
        after_blank = after_number;
      }
    }
  }

  void take(std::string_view word) {
    if (words_++ == 0) {
      row_.line = line_;
      first_word_ = word;
    }
    if (is_run_of_bits(word) && word.size() > 9) {
      add(0);
      long_word_ = word;
    } else if (is_dash(word)) {
      add(NumberTable::kDash);
    } else if (const std::optional<int> number = parse_whole(word)) {
      add(*number);
    } else {
      take_several(word);
    }
  }

  void take_several(std::string_view word) {
    const std::vector<std::string_view> parts = split(word, "&+|/");
    for (std::size_t index = 0; index < std::max<std::size_t>(parts.size(), 2); ++index) {
      const int value = index < parts.size() ? parse_whole(parts[index]).value_or(-1) : -1;
      if (value < 0) {
        refuse_word(word);
      }
      if (index == 0) {
        add(value);
      } else {
        row_.extras.push_back({.cell = static_cast<int>(row_.cells.size()) - 1, .value = value});
      }
    }
  }

  void add(int value) {
    if (std::cmp_greater(row_.cells.size(), limits::kMatrixSide + 1)) {
      refuse(fmt::format("the row passes the limit of {} columns", limits::kMatrixSide));
    }
    row_.cells.push_back(value);
  }

  void end_row() {
    if (words_ == 1 && is_run_of_bits(first_word_)) {
      row_.cells.clear();
      std::ranges::for_each(first_word_, [&](char digit) { add(digit - '0'); });
    } else if (!long_word_.empty()) {
      refuse_word(long_word_);
    }
    if (std::cmp_greater(table_.rows.size(), limits::kMatrixSide + 2)) {
      refuse(fmt::format("the table passes the limit of {} rows", limits::kMatrixSide));
    }
    if (Row row = std::exchange(row_, {}); std::exchange(words_, 0) != 0) {
      table_.rows.push_back(std::move(row));
    }
    long_word_ = {};
  }

  static bool is_run_of_bits(std::string_view word) {
    return word.size() > 1 && word.find_first_not_of("01") == kNowhere;
  }

  [[noreturn]] void refuse_word(std::string_view word) const {
    refuse(
        fmt::format("found {}; write whole numbers of up to 9 digits, - for an empty block and "
                    "1&4 for two shifts, and start a comment with #",
                    quote(word)));
  }
  [[noreturn]] void refuse(std::string_view fault) const {
    Place{table_.source, line_}.refuse(fault);
  }

  NumberTable table_;
  int line_ = 0;
  /// The last line of words above the numbers.
  std::string_view heading_;
  int heading_line_ = 0;
  bool is_open_ = false;
  Row row_;
  /// Of the row in hand. A word that is alone may be bits run together, too many for a number.
  int words_ = 0;
  std::string_view first_word_;
  std::string_view long_word_;
};

/// A float holds the whole numbers below this exactly.
bool is_cell(float value) { return value == std::floor(value) && std::abs(value) < 0x1p24F; }

NpyHeader matrix_header(std::string_view bytes) {
  const NpyHeader header = parse_npy_header(bytes);
  if (header.shape.size() != 2 || header.count == 0 ||
      std::cmp_greater(std::ranges::max(header.shape), limits::kMatrixSide)) {
    throw InputError(fmt::format("the array has the shape {}; save 1 to {} rows and columns",
                                 header.describe_shape(), limits::kMatrixSide));
  }
  if (const std::uint64_t due = header.bytes + header.count * header.type.bytes;
      bytes.size() != due) {
    throw InputError(fmt::format("it has {} bytes, and its shape {} needs {}; save it again",
                                 bytes.size(), header.describe_shape(), due));
  }
  return header;
}

}  // namespace

std::vector<int> NumberTable::Row::values() const {
  std::vector<int> numbers = cells;
  std::erase(numbers, kBlank);
  return numbers;
}

bool NumberTable::is_rectangle() const {
  return std::ranges::all_of(
      rows, [&](const Row& row) { return row.cells.size() == rows.front().cells.size(); });
}

bool NumberTable::is_binary() const {
  return std::ranges::all_of(rows, [](const Row& row) {
    return row.extras.empty() && std::ranges::all_of(row.cells, [](int cell) {
             return cell == 0 || cell == 1 || cell == kBlank;
           });
  });
}

NumberTable parse_number_table(std::string_view text, std::string_view source) {
  return TableParser(source).parse(text);
}

NumberTable parse_npy_table(std::string_view bytes, std::string_view source) {
  try {
    const NpyHeader header = matrix_header(bytes);
    const std::size_t rows = header.shape[0];
    const std::size_t columns = header.shape[1];
    NumberTable table{.source = source,
                      .rows = std::vector(rows, Row{.cells = std::vector<int>(columns)})};
    std::vector<float> run(header.fortran_order ? rows : columns);
    for (std::size_t outer = 0; outer < header.count / run.size(); ++outer) {
      convert_numbers(header.type,
                      bytes.substr(header.bytes + outer * run.size() * header.type.bytes), run);
      for (std::size_t inner = 0; inner < run.size(); ++inner) {
        const auto [row, column] =
            header.fortran_order ? std::pair(inner, outer) : std::pair(outer, inner);
        if (!is_cell(run[inner])) {
          throw InputError(fmt::format("it holds {} at [{}, {}]; save 0 and 1, or whole shifts",
                                       run[inner], row, column));
        }
        table.rows[row].cells[column] = static_cast<int>(run[inner]);
      }
    }
    return table;
  } catch (const InputError& error) {
    Place{source}.refuse(error.what());
  }
}

NumberTable table_of(const Variable& variable, std::string_view source) {
  const VariableShape& shape = variable.shape;
  if (std::cmp_greater(std::max(shape.rows, shape.columns), limits::kMatrixOnes)) {
    Place{source}.refuse(fmt::format("{} is too long for a matrix; save up to {} rows and columns",
                                     shape.describe(), limits::kMatrixSide));
  }
  NumberTable table{.source = source,
                    .rows = std::vector(shape.rows, Row{.cells = std::vector<int>(shape.columns)})};
  for (std::size_t index = 0; index < variable.values.size(); ++index) {
    const float value = variable.values[index];
    const std::size_t row = index % shape.rows;
    const std::size_t column = index / shape.rows;
    if (!is_cell(value)) {
      Place{source}.refuse(fmt::format(
          "{} holds {} at ({}, {}); save 0 and 1, or whole shifts with -1 for an empty block",
          shape.describe(), value, row + 1, column + 1));
    }
    table.rows[row].cells[column] = static_cast<int>(value);
  }
  return table;
}

}  // namespace spat::formats
