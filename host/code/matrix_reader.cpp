#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "host/code/lifting.hpp"
#include "host/text/number_reader.hpp"
#include "spat/error.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

void check_size(const NumberReader& reader, const Matrix& matrix, int rows, std::int64_t entries) {
  try {
    check_matrix_size(matrix.columns, rows, matrix.lifting, entries);
  } catch (const InputError& error) {
    reader.refuse(reader.line(), error.what());
  }
}

/// MacKay's format: the sizes, the largest degrees, every degree, each column's rows, and each
/// row's columns.
class AlistReader {
 public:
  explicit AlistReader(NumberReader& reader) : reader_(reader) {}

  Matrix read() {
    Matrix matrix{.columns = reader_.next("its columns")};
    const int rows = reader_.next("its rows");
    check_size(reader_, matrix, rows, 0);
    Side by_column{.name = "column", .other = "row", .count = matrix.columns, .range = rows};
    Side by_row{.name = "row", .other = "column", .count = rows, .range = matrix.columns};
    begin_list("the line of the largest degrees", 2);
    by_column.most = reader_.next("the largest column degree");
    by_row.most = reader_.next("the largest row degree");
    const std::int64_t ones = read_degrees(by_column);
    check_size(reader_, matrix, rows, ones);
    if (const std::int64_t again = read_degrees(by_row); again != ones) {
      refuse(
          fmt::format("the row degrees add up to {}, and the column degrees to {}; make them "
                      "agree",
                      again, ones));
    }
    IndexLists columns;
    for (int column = 0; column < matrix.columns; ++column) {
      columns.add(read_list(by_column, column));
    }
    const IndexLists checks = columns.transposed(rows);
    // Some tools leave out the rows, which say nothing new.
    const bool has_rows = !reader_.at_end();
    for (int row = 0; row < rows; ++row) {
      compare(row, checks[row], has_rows ? read_list(by_row, row) : std::vector<int>(),
              by_row.degrees[row]);
      auto& circulants = matrix.rows.emplace_back();
      for (const int column : checks[row]) {
        circulants.push_back({.column = column});
      }
    }
    if (!reader_.at_end()) {
      reader_.next("more");
      refuse(
          fmt::format("there is more after the last of the {} rows; remove it, or correct the "
                      "sizes on the first line",
                      rows));
    }
    return matrix;
  }

 private:
  struct Side {
    std::string_view name;
    std::string_view other;
    int count;
    int range;
    int most = 0;
    std::vector<int> degrees;
  };

  /// Lists may wrap, or share a line. But where a file proves wrong, the first list that did not
  /// fill its line is the likely cause.
  [[noreturn]] void refuse(std::string_view fault) const {
    reader_.refuse(odd_line_ != 0 ? odd_line_ : reader_.line(), odd_line_ != 0 ? oddity_ : fault);
  }

  void note_oddity(int line, std::string_view list, std::size_t found, int expected) {
    odd_line_ = line;
    oddity_ =
        fmt::format("{} has {} entries, where {} are due; make them agree", list, found, expected);
  }

  void begin_list(std::string_view list, int expected) {
    if (odd_line_ == 0 && !reader_.at_end() &&
        std::cmp_not_equal(reader_.left_on_line(), expected)) {
      note_oddity(reader_.next_line(), list, reader_.left_on_line(), expected);
    }
  }

  int next(const Side& side, std::string_view part, int index) {
    if (reader_.at_end() && odd_line_ != 0) {
      refuse("");
    }
    return reader_.next(reader_.at_end() ? fmt::format("the {} of {} {} of {}", part, side.name,
                                                       index + 1, side.count)
                                         : "");
  }

  std::int64_t read_degrees(Side& side) {
    begin_list(fmt::format("the line of the {} degrees", side.name), side.count);
    for (int index = 0; index < side.count; ++index) {
      side.degrees.push_back(next(side, "degree", index));
      if (const int most = std::min(side.most, side.range);
          side.degrees.back() < 0 || side.degrees.back() > most) {
        refuse(fmt::format("{} {} has the degree {}; use 0 to {}, or correct the first two lines",
                           side.name, index + 1, side.degrees.back(), most));
      }
    }
    // Degrees that wrap are common, and have now been read in step.
    odd_line_ = reader_.at_start_of_line() ? 0 : odd_line_;
    return std::reduce(side.degrees.begin(), side.degrees.end(), std::int64_t{0});
  }

  /// From 0, ascending.
  std::vector<int> read_list(const Side& side, int index) {
    const int degree = side.degrees[index];
    const int line = reader_.next_line();
    const auto name = [&] { return fmt::format("{} {}", side.name, index + 1); };
    std::vector<int> list;
    while (std::ssize(list) < degree) {
      if (!list.empty() && odd_line_ == 0 && (reader_.at_start_of_line() || reader_.at_end())) {
        note_oddity(line, name(), list.size(), degree);
      }
      const int number = next(side, "list", index);
      if (number < 0 || number > side.range) {
        refuse(fmt::format("{} names {} {}, and the matrix has {}s 1 to {}; correct it", name(),
                           side.other, number, side.other, side.range));
      }
      if (number != 0) {
        list.push_back(number - 1);
      }
    }
    while (reader_.peek() == 0) {
      reader_.next("padding");
    }
    if (odd_line_ == 0 && !reader_.at_end() && !reader_.at_start_of_line()) {
      note_oddity(line, name(), degree + reader_.left_on_line(), degree);
    }
    std::ranges::sort(list);
    if (const auto twice = std::ranges::adjacent_find(list); twice != list.end()) {
      refuse(fmt::format("{} names {} {} twice; name it once", name(), side.other, *twice + 1));
    }
    return list;
  }

  void compare(int row, std::span<const int> expected, const std::vector<int>& listed,
               int degree) const {
    if (std::ssize(expected) != degree) {
      refuse(fmt::format("row {} has the degree {}, and {} columns name it; make them agree",
                         row + 1, degree, expected.size()));
    }
    const auto stray = std::ranges::find_if(
        listed, [&](int column) { return !std::ranges::binary_search(expected, column); });
    if (stray != listed.end()) {
      refuse(fmt::format("row {} names column {}, whose own list lacks that row; make them agree",
                         row + 1, *stray + 1));
    }
  }

  NumberReader& reader_;
  int odd_line_ = 0;
  std::string oddity_;
};

void require_full_line(const NumberReader& reader, std::string_view line, int columns) {
  if (!reader.at_end() && std::cmp_not_equal(reader.left_on_line(), columns)) {
    reader.refuse(reader.next_line(),
                  fmt::format("{} has too {} entries: {} for {} block columns; give one for each",
                              line, std::cmp_less(reader.left_on_line(), columns) ? "few" : "many",
                              reader.left_on_line(), columns));
  }
}

/// The sizes in blocks and Z, a line of shifts for each block row, and perhaps a puncturing line.
Matrix read_qc(NumberReader& reader) {
  Matrix matrix{.columns = reader.next("its columns")};
  const int rows = reader.next("its rows");
  matrix.lifting = reader.next("Z");
  std::int64_t circulants = 0;
  check_size(reader, matrix, rows, circulants);
  for (int row = 0; row < rows; ++row) {
    const std::string name = fmt::format("block row {} of {}", row + 1, rows);
    require_full_line(reader, name, matrix.columns);
    auto& entries = matrix.rows.emplace_back();
    for (int column = 0; column < matrix.columns; ++column) {
      if (const int shift = reader.next(name); shift != -1) {
        entries.push_back({.column = column,
                           .shift = (shift % matrix.lifting + matrix.lifting) % matrix.lifting});
      }
    }
    check_size(reader, matrix, rows, circulants += std::ssize(entries));
  }
  require_full_line(reader, "the puncturing line", matrix.columns);
  for (int column = 0; column < matrix.columns && !reader.at_end(); ++column) {
    const int sent = reader.next("the end of the puncturing line");
    if (sent == 0) {
      matrix.punctured_blocks.push_back(column);
    } else if (sent != 1) {
      reader.refuse(reader.line(),
                    fmt::format("the puncturing line holds {}; use 0 for punctured and 1 for sent, "
                                "or if this is a block row, raise the {} on the first line",
                                sent, rows));
    }
  }
  if (std::ssize(matrix.punctured_blocks) == matrix.columns) {
    reader.refuse(reader.line(), "the puncturing line sends nothing; give a block a 1");
  }
  if (!reader.at_end()) {
    reader.refuse(reader.next_line(),
                  "there is more after the puncturing line; remove it, or correct the first line");
  }
  return matrix;
}

}  // namespace

Matrix parse_matrix(std::string_view text, std::string_view source) {
  NumberReader reader(text, source);
  const std::size_t sizes = reader.peek() ? reader.left_on_line() : 0;
  if (sizes != 2 && sizes != 3) {
    reader.refuse(sizes == 0 ? 1 : reader.next_line(),
                  fmt::format("{}; an alist file starts with its columns and rows, and a qc file "
                              "with its block columns, block rows and Z",
                              sizes == 0 ? "the file is empty"
                                         : fmt::format("the line has {} values", sizes)));
  }
  return sizes == 2 ? AlistReader(reader).read() : read_qc(reader);
}

}  // namespace spat
