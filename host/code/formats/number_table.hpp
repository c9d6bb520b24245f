#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "host/text/number_reader.hpp"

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
  void drop_spacing();

  std::string_view source;
  std::vector<Row> rows;
  /// Whether a blank lies between two commas or semicolons, and before a number.
  bool has_gaps = false;
};

/// Skips titles and comments. The table has a row at least.
NumberTable parse_number_table(std::string_view text, std::string_view source);
NumberTable parse_npy_table(std::string_view bytes, std::string_view source);

}  // namespace spat::formats
