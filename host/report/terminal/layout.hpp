#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Fits tables and lines to a terminal, and never breaks a number.
namespace spat {

struct TextStyle {
  static constexpr std::size_t kLeastColumns = 40;

  /// Otherwise patterns are drawn in ASCII.
  bool unicode = true;
  std::size_t columns = 80;
};

class TextTable {
 public:
  using Cells = std::vector<std::string>;
  struct Column {
    std::string heading;
    /// Where the table is too wide, the columns with the highest go first. Those with 0 stay.
    int drop_rank = 0;
    bool on_left = false;
  };

  /// Each column is as wide as its cells in `rows`.
  TextTable(std::vector<Column> columns, std::span<const Cells> rows, std::size_t width);

  /// These end with a newline.
  [[nodiscard]] std::string header() const;
  [[nodiscard]] std::string row(const Cells& cells) const;

  /// The header and all the rows.
  static std::string of(std::vector<Column> columns, std::span<const Cells> rows,
                        std::size_t width);

 private:
  std::vector<Column> columns_;
  /// 0 for a column that is dropped.
  std::vector<std::size_t> widths_;
  std::size_t gap_ = 1;
};

/// Breaks long lines, after a clause if it can, and indents what follows.
std::string wrapped(std::string_view text, std::size_t width, std::size_t indent = 9);

}  // namespace spat
