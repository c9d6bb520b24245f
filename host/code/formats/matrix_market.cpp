// The Matrix Market exchange format, NISTIR 5935.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/code/formats/readers.hpp"
#include "host/text/words.hpp"

namespace spat::formats {
namespace {

class MatrixMarketReader {
 public:
  MatrixMarketReader(std::string_view text, std::string_view source) : reader_(text, source) {
    const std::string banner = canonical_name(matrix_market_banner(text));
    const auto has = [&](std::string_view word) { return banner.find(word) != std::string::npos; };
    is_array_ = has("array");
    has_values_ = !has("pattern");
    is_symmetric_ = has("symmetric");
    if (!(has("coordinate") || is_array_) || has("complex") || has("skew") || has("hermitian")) {
      reader_.refuse(1,
                     "expected a real matrix, under a line such as %%MatrixMarket matrix "
                     "coordinate integer general");
    }
  }

  MatrixFile read() {
    require_on_line(is_array_ ? 2 : 3);
    const int rows = reader_.next("its rows");
    matrix_.columns = reader_.next("its columns");
    const int entries = is_array_ ? 0 : reader_.next("its entries");
    check_size(reader_.place(), matrix_, rows, entries);
    if (is_symmetric_ && rows != matrix_.columns) {
      reader_.place().refuse("the matrix is not square; write general, and not symmetric, above");
    }
    matrix_.rows.resize(rows);
    for (int entry = 0; entry < entries; ++entry) {
      require_on_line(has_values_ ? 3 : 2);
      const int row = next_index("row", rows);
      const int column = next_index("column", matrix_.columns);
      take(row, column);
    }
    for (int column = 0; column < matrix_.columns && is_array_; ++column) {
      for (int row = is_symmetric_ ? column : 0; row < rows; ++row) {
        take(row, column);
      }
    }
    if (!reader_.at_end()) {
      reader_.refuse(reader_.next_line(),
                     "there is more after the last entry; remove it, or correct the line of sizes");
    }
    sort_rows();
    return {.matrix = std::move(matrix_),
            .format = MatrixFormat::kMatrixMarket,
            .reading = "MatrixMarket"};
  }

 private:
  void require_on_line(std::size_t values) const {
    if (!reader_.at_end() && reader_.left_on_line() != values) {
      reader_.refuse(reader_.next_line(),
                     fmt::format("the line has {} values, and by the %%MatrixMarket line {} are "
                                 "due; make them agree",
                                 reader_.left_on_line(), values));
    }
  }

  int next_index(std::string_view name, int count) {
    const int index = reader_.next("its last entry");
    if (index < 1 || index > count) {
      reader_.place().refuse(
          fmt::format("there is no {} {}; count from 1 to {}", name, index, count));
    }
    return index - 1;
  }

  void take(int row, int column) {
    const int value = has_values_ ? reader_.next("its last entry") : 1;
    if (value != 0 && value != 1) {
      reader_.place().refuse(
          fmt::format("the entry is {}; use 0 or 1, and give shifts as a qc file", value));
    }
    if (value == 1) {
      matrix_.rows[row].push_back({.column = column});
      if (is_symmetric_ && row != column) {
        matrix_.rows[column].push_back({.column = row});
      }
      check_size(reader_.place(), matrix_, std::ssize(matrix_.rows), ++ones_);
    }
  }

  void sort_rows() {
    for (int row = 0; row < std::ssize(matrix_.rows); ++row) {
      std::vector<Circulant>& entries = matrix_.rows[row];
      std::ranges::sort(entries);
      if (const auto twice = std::ranges::adjacent_find(entries); twice != entries.end()) {
        reader_.refuse(0, fmt::format("row {}, column {} is listed twice; list it once", row + 1,
                                      twice->column + 1));
      }
    }
  }

  NumberReader reader_;
  bool is_array_ = false;
  bool has_values_ = false;
  bool is_symmetric_ = false;
  Matrix matrix_;
  std::int64_t ones_ = 0;
};

}  // namespace

std::string_view matrix_market_banner(std::string_view text) {
  const std::size_t start = text.find("%%");
  const std::string_view line =
      start == std::string_view::npos ? "" : text.substr(start, text.find('\n', start) - start);
  return canonical_name(line).starts_with("%%matrixmarket") ? line : "";
}

MatrixFile read_matrix_market(std::string_view text, std::string_view source) {
  return MatrixMarketReader(text, source).read();
}

}  // namespace spat::formats
