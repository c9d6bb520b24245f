// Matrices as the places of their ones: the sparse arrays of MATLAB and Octave, and the lists that
// their find() gives.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/code/formats/readers.hpp"

namespace spat::formats {

MatrixFile read_sparse_variable(const Variable& variable, std::string_view source) {
  const Place place{source};
  const VariableShape& shape = variable.shape;
  Matrix matrix{.columns = static_cast<int>(shape.columns)};
  check_size(place, matrix, static_cast<std::int64_t>(shape.rows), std::ssize(variable.places));
  matrix.rows.resize(shape.rows);
  for (std::size_t entry = 0; entry < variable.places.size(); ++entry) {
    const auto [row, column] = variable.places[entry];
    if (const float value = variable.values[entry]; value == 1) {
      matrix.rows[row].push_back({.column = column});
    } else if (value != 0) {
      place.refuse(
          fmt::format("it holds {} at ({}, {}), and a sparse matrix may hold only ones; save "
                      "shifts as a full array, with -1 for an empty block",
                      value, row + 1, column + 1));
    }
  }
  for (int row = 0; row < std::ssize(matrix.rows); ++row) {
    std::vector<Circulant>& ones = matrix.rows[row];
    std::ranges::sort(ones);
    if (const auto twice = std::ranges::adjacent_find(ones); twice != ones.end()) {
      place.refuse(fmt::format("row {}, column {} is listed twice; list it once", row + 1,
                               twice->column + 1));
    }
  }
  return {.matrix = std::move(matrix), .format = MatrixFormat::kSparse, .reading = "sparse matrix"};
}

std::optional<MatrixFile> read_list_of_ones(const NumberTable& table, const MatrixHints& hints) {
  const bool is_named = hints.format == MatrixFormat::kSparse;
  if (!is_named && (hints.lifting != 0 || table.rows.size() < 8 || table.is_binary())) {
    return std::nullopt;
  }
  const std::size_t width = table.rows.front().values().size();
  Variable variable;
  int origin = 1;
  for (const NumberTable::Row& row : table.rows) {
    const std::vector<int> values = row.values();
    // For spconvert, a last line with the value 0 gives the sizes.
    const bool is_entry =
        values.size() == width && row.extras.empty() && std::ranges::min(values) >= 0 &&
        (width == 2 ||
         (width == 3 && (values[2] == 1 || (values[2] == 0 && &row == &table.rows.back()))));
    if (!is_entry && is_named) {
      table.place_of(row).refuse(
          "a list of ones has a row and a column on each line, and perhaps a 1; correct the line, "
          "or leave out --matrix-format");
    }
    if (!is_entry) {
      return std::nullopt;
    }
    origin = std::min({origin, values[0], values[1]});
    variable.places.emplace_back(values[0], values[1]);
    variable.values.push_back(width == 2 ? 1.0F : static_cast<float>(values[2]));
  }
  for (auto& [row, column] : variable.places) {
    row -= origin;
    column -= origin;
    variable.shape.rows = std::max<std::uint64_t>(variable.shape.rows, row + 1);
    variable.shape.columns = std::max<std::uint64_t>(variable.shape.columns, column + 1);
  }
  MatrixFile file = read_sparse_variable(variable, table.source);
  file.reading = fmt::format("list of ones, by row and column from {}", origin);
  return file;
}

}  // namespace spat::formats
