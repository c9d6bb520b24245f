// Dense matrices and tables of shifts, which look alike.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <ranges>
#include <set>
#include <utility>

#include "host/code/formats/readers.hpp"

namespace spat::formats {
namespace {

/// IEEE 802.16-2009 clause 8.4.9.2.5 lists the shifts for this Z, on 24 block columns.
constexpr int kWimaxLifting = 96;
constexpr int kWimaxColumns = 24;

class BlockTableReader {
 public:
  BlockTableReader(NumberTable table, const std::optional<TableHeader>& header,
                   const MatrixHints& hints)
      : table_(std::move(table)),
        header_(header),
        format_(hints.format),
        lifting_(header && header->lifting != 0 ? header->lifting : hints.lifting) {
    if (hints.lifting != 0 && hints.lifting != lifting_) {
      first_place().refuse(fmt::format("the file has Z = {}, and --lifting says {}; leave that out",
                                       lifting_, hints.lifting));
    }
  }

  MatrixFile read() {
    if (table_.had_index) {
      reading_.emplace_back("the first column is an index");
    }
    if (header_) {
      take_puncturing_line(*header_);
    } else {
      drop_labels();
      require_rectangle();
      check_blanks();
    }
    MatrixFormat format = MatrixFormat::kDense;
    if (is_dense()) {
      read_dense();
    } else {
      read_shifts();
      format = gives_lifting() ? MatrixFormat::kQc : MatrixFormat::kShifts;
    }
    return {.matrix = std::move(matrix_),
            .format = format,
            .reading = fmt::to_string(fmt::join(reading_, "; ")),
            .warning = margin_warning()};
  }

 private:
  using Row = NumberTable::Row;

  [[nodiscard]] Place first_place() const {
    return {table_.source, header_ ? header_->line : table_.rows.front().line};
  }
  [[nodiscard]] bool gives_lifting() const { return header_ && header_->lifting != 0; }
  /// Whether the user has said what the file is.
  [[nodiscard]] bool is_settled() const { return format_ != MatrixFormat::kAuto; }
  [[nodiscard]] auto cells() const {
    return table_.rows | std::views::transform(&Row::cells) | std::views::join;
  }

  void require_width(const Row& row, std::string_view name) const {
    if (std::ssize(row.cells) != matrix_.columns) {
      table_.place_of(row).refuse(
          fmt::format("{} has too {} entries: {} for {} columns; give one for each", name,
                      std::ssize(row.cells) < matrix_.columns ? "few" : "many", row.cells.size(),
                      matrix_.columns));
    }
  }

  void take_puncturing_line(const TableHeader& header) {
    const int rows = header.rows;
    matrix_.columns = header.columns;
    check_size(first_place(), {.lifting = std::max(lifting_, 1), .columns = matrix_.columns}, rows,
               0);
    for (int row = 0; row < rows; ++row) {
      const std::string name = fmt::format("block row {} of {}", row + 1, rows);
      if (row == std::ssize(table_.rows)) {
        Place{table_.source, (row == 0 ? header.line : table_.rows.back().line) + 1}.refuse(
            fmt::format("the file ends before {}; it may be cut short", name));
      }
      require_width(table_.rows[row], name);
    }
    if (std::ssize(table_.rows) == rows) {
      return;
    }
    const Row& line = table_.rows[rows];
    require_width(line, "the puncturing line");
    for (int column = 0; column < matrix_.columns; ++column) {
      if (const int sent = line.cells[column]; sent == 0) {
        matrix_.punctured_blocks.push_back(column);
      } else if (sent != 1 || !line.extras.empty()) {
        table_.place_of(line).refuse(fmt::format(
            "the puncturing line holds {}; use 0 for punctured and 1 for sent, or if this is a "
            "block row, raise the {} on the first line",
            sent > 1 ? fmt::to_string(sent) : "more than 0 and 1", rows));
      }
    }
    if (std::ssize(matrix_.punctured_blocks) == matrix_.columns) {
      table_.place_of(line).refuse("the puncturing line sends nothing; give a block a 1");
    }
    if (std::ssize(table_.rows) > rows + 1) {
      table_.place_of(table_.rows[rows + 1])
          .refuse("there is more after the puncturing line; remove it, or correct the first line");
    }
    table_.rows.pop_back();
    reading_.emplace_back("the last line says which blocks are sent");
  }

  /// pandas and R number the rows and the columns.
  void drop_labels() {
    std::vector<Row>& rows = table_.rows;
    const auto firsts_from = [&](std::size_t row) {
      return rows | std::views::drop(row) |
             std::views::transform([](const Row& one) { return one.cells.front(); });
    };
    const std::vector<int> top = rows.front().values();
    const bool has_corner = rows.front().cells.front() == NumberTable::kBlank &&
                            top.size() + 1 == rows.front().cells.size();
    const bool has_top = rows.size() > 1 && counts_up(top) && top.back() > 1;
    const bool has_both = has_corner && has_top && counts_up(firsts_from(1));
    const auto side = firsts_from(has_top ? 1 : 0);
    const bool has_side =
        has_both || (!table_.had_index && counts_up(side) && side.back() > 1 && top.size() > 1);

    const auto is_bit = [](int cell) { return cell == 0 || cell == 1; };
    const bool labels_bits =
        std::ranges::all_of(rows | std::views::drop(has_top ? 1 : 0), [&](const Row& row) {
          return std::ranges::all_of(row.cells | std::views::drop(has_side ? 1 : 0), is_bit);
        });
    const bool are_labels = has_both || (labels_bits && may_be_dense());
    if ((has_top || has_side) && !are_labels && !is_settled() && lifting_ != 0) {
      refuse_ambiguous(first_place(),
                       fmt::format("the first {} counts up, and could be labels or shifts",
                                   has_top ? "row" : "column"),
                       "if they are labels, delete them",
                       "if they are shifts, add --matrix-format shifts");
    }
    if (are_labels && has_top) {
      rows.erase(rows.begin());
      reading_.emplace_back("the first row holds labels");
    }
    if (are_labels && has_side) {
      drop_first_column();
    }
  }

  void drop_first_column() {
    for (Row& row : table_.rows) {
      if (!row.extras.empty() && row.extras.front().cell == 0) {
        table_.place_of(row).refuse("the row's label is no number; delete the labels");
      }
      row.drop_cells([](int cell) { return cell == 0; });
    }
    reading_.emplace_back("the first column holds labels");
  }

  void require_rectangle() {
    const std::vector<Row>& rows = table_.rows;
    matrix_.columns = static_cast<int>(rows.front().cells.size());
    const std::string name = fmt::format("against line {}, this row", rows.front().line);
    for (const Row& row : rows) {
      require_width(row, name);
    }
  }

  /// No line of sizes settles what the blanks are, so a doubt about them would change the length.
  void check_blanks() const {
    if (table_.has_doubtful_tabs) {
      refuse_ambiguous(first_place(),
                       "the extra tabs could mark empty blocks, or only space the numbers out",
                       "if they mark empty blocks, write -1 for each",
                       "otherwise leave one tab between numbers, and none before them");
    }
    if (table_.doubtful_column != 0) {
      refuse_ambiguous(
          first_place(),
          fmt::format("column {} is wholly empty, and could be bits of the code or only a gap",
                      table_.doubtful_column),
          fmt::format("if it belongs to the code, write {} in every empty cell",
                      is_dense() ? 0 : -1),
          "otherwise delete the column");
    }
  }

  /// Many programs end each line with a separator, which looks like a last column that was cleared.
  [[nodiscard]] std::string margin_warning() const {
    if (!table_.had_margin || header_ || is_settled()) {
      return "";
    }
    return fmt::format(
        "{} has an empty first or last column, which is taken for a margin and leaves {} columns; "
        "if it belongs to the code, write {} in its cells",
        table_.source, table_.rows.front().cells.size(), is_dense() ? 0 : -1);
  }

  [[nodiscard]] bool may_be_dense() const {
    using enum MatrixFormat;
    const bool says_shifts =
        format_ == kQc || format_ == kShifts || format_ == kSignedShifts || format_ == kWimax;
    return format_ == kDense || (!says_shifts && lifting_ <= 1);
  }

  /// With Z = 1, nobody writes a shift of 1.
  [[nodiscard]] bool is_dense() const {
    return format_ == MatrixFormat::kDense ||
           (may_be_dense() && table_.is_binary() &&
            (lifting_ == 0 || std::ranges::count(cells(), 1) != 0));
  }

  /// A blank stands for nothing only in a table that has no other way to say so.
  void require_no_blanks(std::string_view cure) const {
    for (const Row& row : table_.rows) {
      if (const auto blank = std::ranges::find(row.cells, NumberTable::kBlank);
          blank != row.cells.end()) {
        table_.place_of(row).refuse(fmt::format("entry {} is missing; write {} there",
                                                blank - row.cells.begin() + 1, cure));
      }
    }
  }

  void read_dense() {
    if (std::ranges::count(cells(), 0) != 0) {
      require_no_blanks("0 or 1");
    }
    std::int64_t ones = 0;
    for (const Row& row : table_.rows) {
      auto& entries = matrix_.rows.emplace_back();
      for (int column = 0; column < matrix_.columns; ++column) {
        const int cell = row.cells[column];
        if (!row.extras.empty() || (cell != 0 && cell != 1 && cell != NumberTable::kBlank)) {
          table_.place_of(row).refuse(
              "a dense matrix holds only 0 and 1; for shifts, leave out --matrix-format");
        }
        if (cell == 1) {
          entries.push_back({.column = column});
        }
      }
      check_size(table_.place_of(row), matrix_, std::ssize(table_.rows),
                 ones += std::ssize(entries));
    }
    reading_.insert(reading_.begin(), "dense 0/1 matrix");
  }

  /// Says what marks an empty block. Two marks may mean that one of them is a shift.
  void check_marks() {
    std::set<int> marks;
    for (const int cell : cells()) {
      if (cell < 0 && marks.size() < 4 && !is_shift(cell)) {
        marks.insert(cell);
      }
    }
    if (marks.size() > 1) {
      require_no_blanks("a shift, or -1");
    }
    const auto could_be_shift = [&](int mark) { return mark < -1 && mark > -lifting_; };
    if (const auto odd = std::ranges::find_if(marks, could_be_shift);
        odd != marks.end() && marks.size() > 1 && !is_settled()) {
      refuse_ambiguous(
          first_place(),
          fmt::format("{} could be an empty block or a shift, since the table has another mark too",
                      *odd),
          "if every negative number is an empty block, add --matrix-format qc",
          "if only -1 is, add --matrix-format signed-shifts");
    }
    std::vector<std::string> names;
    for (const int mark : marks) {
      const std::string_view word = mark == NumberTable::kBlank ? "a blank" : "a dash";
      names.push_back(mark <= NumberTable::kDash ? std::string(word) : fmt::to_string(mark));
    }
    reading_.push_back(marks.empty()
                           ? "no block is empty"
                           : fmt::format("{} is an empty block", fmt::join(names, " or ")));
    if (marks.empty() && !is_settled()) {
      check_zeros();
    }
    if (!is_settled()) {
      check_edge_counts();
    }
  }

  /// Base matrices, and tables that count shifts from 1, have 0 for an empty block.
  void check_zeros() const {
    const std::int64_t all = std::ssize(table_.rows) * matrix_.columns;
    const std::int64_t zeros = std::ranges::count(cells(), 0);
    const bool is_base_matrix = table_.is_binary() && (!header_ || (lifting_ > 2 && all >= 12));
    const bool is_sparse = 2 * zeros > all && lifting_ > 4 && table_.rows.size() > 2 && all >= 18;
    if (zeros != 0 && zeros != all && (is_base_matrix || is_sparse)) {
      refuse_ambiguous(first_place(), "0 could be a shift or an empty block",
                       "if it is a shift, add --matrix-format qc",
                       table_.is_binary()
                           ? "for a dense matrix, add --matrix-format dense without --lifting; a "
                             "protograph needs a shift for each 1, and -1 for each 0"
                           : "otherwise write -1 for it, and count the shifts from 0");
    }
  }

  /// Whether it has only the few small numbers of a protograph, which count edges.
  [[nodiscard]] bool may_count_edges() const {
    constexpr int kMostEdges = 7;
    const auto has_extras = [](const Row& row) { return !row.extras.empty(); };
    return !gives_lifting() && std::ranges::none_of(table_.rows, has_extras) &&
           largest_cell() > 0 && largest_cell() <= kMostEdges &&
           std::ranges::all_of(cells(),
                               [](int cell) { return cell >= 0 || cell == NumberTable::kBlank; });
  }

  [[nodiscard]] int largest_cell() const {
    int largest = -1;
    for (const int cell : cells()) {
      largest = std::max(largest, cell);
    }
    return largest;
  }

  [[noreturn]] void refuse_edge_counts(std::string_view flags) const {
    refuse_ambiguous(first_place(),
                     "the numbers could be shifts, or a protograph's counts of edges",
                     fmt::format("if they are shifts, add {}", flags),
                     "a protograph is no code yet, so write a shift for each edge, as 1&4 for two, "
                     "and -1 for none");
  }

  /// Shifts that spread over Z would hardly all be so small.
  void check_edge_counts() const {
    const auto numbers =
        static_cast<double>(std::ranges::count_if(cells(), [](int cell) { return cell >= 0; }));
    if (may_count_edges() && std::pow((largest_cell() + 1.0) / lifting_, numbers) < 0.05) {
      refuse_edge_counts("--matrix-format shifts");
    }
  }

  /// 5G takes its shifts modulo Z (TS 38.212 clause 5.3.2), and WiMAX scales them.
  void check_large_shifts() {
    const int largest = largest_cell();
    const bool suits_wimax = matrix_.columns == kWimaxColumns && largest < kWimaxLifting &&
                             lifting_ % 4 == 0 && lifting_ >= 24;
    if (format_ == MatrixFormat::kWimax) {
      reading_.push_back(fmt::format("shifts are scaled by {}/{}", lifting_, kWimaxLifting));
    } else if (largest >= lifting_ && suits_wimax && !is_settled() && !gives_lifting()) {
      refuse_ambiguous(
          first_place(),
          fmt::format("the shift {} passes Z, and could be reduced in two ways", largest),
          "to scale it by Z/96, as WiMAX does but for rate 2/3 A, add --matrix-format wimax",
          "to take it modulo Z, add --matrix-format shifts");
    } else if (largest >= lifting_) {
      reading_.emplace_back("shifts are taken modulo Z");
    }
  }

  [[nodiscard]] bool is_shift(int cell) const {
    return cell >= 0 ||
           (format_ == MatrixFormat::kSignedShifts && cell < -1 && cell > NumberTable::kDash);
  }

  [[nodiscard]] int shift_of(std::int64_t cell) const {
    const std::int64_t shift =
        format_ == MatrixFormat::kWimax ? cell * lifting_ / kWimaxLifting : cell;
    return static_cast<int>((shift % lifting_ + lifting_) % lifting_);
  }

  void read_shifts() {
    if (lifting_ == 0 && !is_settled() && may_count_edges()) {
      refuse_edge_counts("--lifting Z --matrix-format shifts");
    }
    if (lifting_ == 0) {
      first_place().refuse(
          "this looks like a table of shifts, which does not give Z; add --lifting Z");
    }
    matrix_.lifting = lifting_;
    check_size(first_place(), matrix_, std::ssize(table_.rows), 0);
    reading_.insert(reading_.begin(), gives_lifting() ? "qc table of shifts"
                                                      : "table of shifts, with Z from --lifting");
    check_marks();
    check_large_shifts();
    std::int64_t circulants = 0;
    for (const Row& row : table_.rows) {
      auto& entries = matrix_.rows.emplace_back();
      for (int column = 0; column < matrix_.columns; ++column) {
        if (is_shift(row.cells[column])) {
          entries.push_back({.column = column, .shift = shift_of(row.cells[column])});
        }
      }
      for (const auto [column, value] : row.extras) {
        entries.push_back({.column = column, .shift = shift_of(value)});
      }
      std::ranges::sort(entries);
      if (const auto twice = std::ranges::adjacent_find(entries); twice != entries.end()) {
        table_.place_of(row).refuse(fmt::format(
            "entry {} has the shift {} twice, modulo Z, and the two cancel; give each once",
            twice->column + 1, twice->shift));
      }
      check_size(table_.place_of(row), matrix_, std::ssize(table_.rows),
                 circulants += std::ssize(entries));
    }
  }

  NumberTable table_;
  std::optional<TableHeader> header_;
  MatrixFormat format_;
  /// 0 if nobody gives it.
  int lifting_;
  Matrix matrix_;
  std::vector<std::string> reading_;
};

}  // namespace

MatrixFile read_block_table(NumberTable table, const std::optional<TableHeader>& header,
                            const MatrixHints& hints) {
  return BlockTableReader(std::move(table), header, hints).read();
}

}  // namespace spat::formats
