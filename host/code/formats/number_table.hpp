#pragma once

#include <algorithm>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "host/text/number_reader.hpp"
#include "host/text/variables.hpp"

namespace spat::formats {

/// Rows of whole numbers, as text, a spreadsheet, a printed array or a .npy file has them.
struct NumberTable {
  /// A dash, and a spreadsheet's empty cell. Both are below every number.
  static constexpr int kDash = std::numeric_limits<int>::min() + 1;
  static constexpr int kBlank = std::numeric_limits<int>::min();

  /// The second or a later number in a cell, as in 1&4.
  struct Extra {
    int cell;
    int value;
  };
  struct Row {
    /// 0 in a binary file.
    int line = 0;
    std::vector<int> cells;
    std::vector<Extra> extras;
    /// Whether spaces part some of its numbers, so that its tabs mark no cells.
    bool is_spaced = false;

    /// Takes out the cells whose numbers the predicate accepts. They hold no extras.
    template <class Drops>
    void drop_cells(const Drops& drops) {
      int kept = 0;
      auto extra = extras.begin();
      for (int cell = 0; cell < std::ssize(cells); ++cell) {
        for (; extra != extras.end() && extra->cell == cell; ++extra) {
          extra->cell = kept;
        }
        if (!drops(cell)) {
          cells[kept++] = cells[cell];
        }
      }
      cells.resize(kept);
    }
    /// The cells that are not blank.
    [[nodiscard]] std::vector<int> values() const;
  };

  [[nodiscard]] Place place_of(const Row& row) const { return {source, row.line}; }
  [[nodiscard]] bool is_rectangle() const;
  /// Whether it holds nothing but 0, 1 and blanks.
  [[nodiscard]] bool is_binary() const;

  /// Drops the blanks that only space the table out. Those left stand in columns with numbers.
  /// Where they are empty blocks, it restores those that were trimmed off the ends of rows.
  void drop_spacing();
  /// Drops the first column with numbers if the heading shows that it is an index, as pandas and R
  /// write one.
  void drop_index(std::string_view heading);

  std::string_view source;
  std::vector<Row> rows;
  /// Whether a blank lies between two commas or semicolons, and before a number.
  bool has_gaps = false;
  bool had_index = false;
  /// Whether drop_spacing() dropped an empty first or last column.
  bool had_margin = false;
  /// What drop_spacing() could not tell: a column, from 1, that it dropped and that may be one of
  /// empty blocks; and whether the blanks that it kept may be spacing.
  int doubtful_column = 0;
  bool has_doubtful_tabs = false;
};

/// Skips titles and comments. The table has a row at least.
NumberTable parse_number_table(std::string_view text, std::string_view source);
NumberTable parse_npy_table(std::string_view bytes, std::string_view source);
/// For one that is not sparse.
NumberTable table_of(const Variable& variable, std::string_view source);

/// Whether the numbers are 0, 1, 2 and so on, or the same from 1.
template <class Numbers>
bool counts_up(const Numbers& numbers) {
  int due = numbers.empty() ? -1 : numbers.front();
  if (due != 0 && due != 1) {
    return false;
  }
  return std::ranges::all_of(numbers, [&](int number) { return number == due++; });
}

}  // namespace spat::formats
