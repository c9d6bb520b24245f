#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "host/code/formats/readers.hpp"
#include "host/code/lifting.hpp"

namespace spat::formats {
namespace {

/// MacKay's format: the sizes, the largest degrees, every degree, each column's rows, and each
/// row's columns.
class AlistReader {
 public:
  explicit AlistReader(NumberReader& reader) : reader_(reader) {}

  Matrix read() {
    const Matrix matrix{.columns = reader_.next("its columns")};
    const int rows = reader_.next("its rows");
    check_size(reader_.place(), matrix, rows, 0);
    Side by_column{.name = "column", .other = "row", .count = matrix.columns, .range = rows};
    Side by_row{.name = "row", .other = "column", .count = rows, .range = matrix.columns};
    begin_list("the line of the largest degrees", 2);
    by_column.most = reader_.next("the largest column degree");
    by_row.most = reader_.next("the largest row degree");
    const std::int64_t ones = read_degrees(by_column);
    check_size(reader_.place(), matrix, rows, ones);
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
    }
    if (!reader_.at_end()) {
      reader_.next("more");
      refuse(
          fmt::format("there is more after the last of the {} rows; remove it, or correct the "
                      "sizes on the first line",
                      rows));
    }
    return unstructured(checks, matrix.columns);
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

/// A line for each of `count` lists, from 0 and ascending. Missing unless each names up to `most`
/// of 1 to `range` once, with zeros only after them.
std::optional<IndexLists> bare_lists(NumberReader& reader, int count, int range, int most) {
  IndexLists lists;
  while (lists.size() < count && !reader.at_end()) {
    std::vector<int> list(reader.left_on_line());
    std::ranges::generate(list, [&] { return std::max(reader.next(""), -1) - 1; });
    while (!list.empty() && list.back() == -1) {
      list.pop_back();
    }
    std::ranges::sort(list);
    if (!list.empty() && (list.front() < 0 || list.back() >= range || std::ssize(list) > most ||
                          std::ranges::adjacent_find(list) != list.end())) {
      return std::nullopt;
    }
    lists.add(list);
  }
  return lists.size() == count ? std::optional(std::move(lists)) : std::nullopt;
}

std::optional<Matrix> bare_alist(NumberReader reader, bool has_largest_degrees) {
  const Matrix size{.columns = reader.next("its columns")};
  const int rows = reader.next("its rows");
  check_size(reader.place(), size, rows, 0);
  if (has_largest_degrees && reader.left_on_line() != 2) {
    return std::nullopt;
  }
  const int column_degree = has_largest_degrees ? reader.next("") : rows;
  const int row_degree = has_largest_degrees ? reader.next("") : size.columns;
  const auto columns = bare_lists(reader, size.columns, rows, column_degree);
  if (!columns) {
    return std::nullopt;
  }
  check_size(reader.place(), size, rows, std::ssize(columns->items()));
  const Matrix matrix = unstructured(columns->transposed(rows), size.columns);
  if (!reader.at_end()) {
    const auto checks = bare_lists(reader, rows, size.columns, row_degree);
    const bool agree = checks && reader.at_end() && unstructured(*checks, size.columns) == matrix;
    return agree ? std::optional(matrix) : std::nullopt;
  }
  // Without the rows' lists, little else shows that the file is whole. Were its last line lost, the
  // largest degrees would pass for the first list.
  const auto is_wrong = [&](const auto& row) {
    return row.empty() || std::ssize(row) > row_degree;
  };
  int widest = 0;
  for (int column = 1; column < size.columns; ++column) {
    widest = std::max(widest, static_cast<int>((*columns)[column].size()));
  }
  const std::span<const int> first = (*columns)[0];
  const int longest =
      static_cast<int>(std::ranges::max(matrix.rows, {}, &std::vector<Circulant>::size).size());
  const bool starts_with_degrees = !has_largest_degrees && first.size() == 2 &&
                                   std::ranges::count(first, widest - 1) == 1 &&
                                   std::abs(first[0] + first[1] + 2 - widest - longest) <= 1;
  return std::ranges::any_of(matrix.rows, is_wrong) || starts_with_degrees ? std::nullopt
                                                                           : std::optional(matrix);
}

}  // namespace

Matrix read_alist(NumberReader reader) { return AlistReader(reader).read(); }

std::optional<Matrix> read_bare_alist(const NumberReader& reader) {
  const std::optional<Matrix> matrix = bare_alist(reader, /*has_largest_degrees=*/true);
  return matrix ? matrix : bare_alist(reader, /*has_largest_degrees=*/false);
}

}  // namespace spat::formats
