#include <fmt/format.h>

#include <algorithm>

#include "host/code/lifting.hpp"
#include "host/text/npy.hpp"
#include "spat/decoding_graph.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"
#include "spat/matrix.hpp"

namespace spat {
namespace {

std::vector<std::size_t> degrees_of(const IndexLists& lists) {
  std::vector<std::size_t> degrees(lists.size());
  for (int list = 0; list < lists.size(); ++list) {
    degrees[list] = lists[list].size();
  }
  return degrees;
}

void require_room(std::size_t numbers, std::size_t bytes_each, std::string_view other) {
  if (numbers * bytes_each > limits::kFileBytes) {
    throw InputError(fmt::format("the file would pass the limit of {} MiB; try --export {}",
                                 limits::kFileBytes >> 20U, other));
  }
}

/// `place` gives each kept position's number in the matrix.
template <class Place>
ExportedCode moved_to(Matrix matrix, const Code& code, const Place& place) {
  const auto moved = [&](std::vector<int> positions) {
    std::ranges::transform(positions, positions.begin(), place);
    return positions;
  };
  Code::Retransmissions retransmissions = code.retransmissions();
  std::ranges::transform(retransmissions, retransmissions.begin(), moved);
  const std::vector<int> sent = moved(code.sent());
  std::vector<bool> is_sent(matrix.columns);
  for (const int position : sent) {
    is_sent[position / matrix.lifting] = true;
  }
  matrix.punctured_blocks.clear();
  for (int block = 0; block < matrix.columns; ++block) {
    if (!is_sent[block]) {
      matrix.punctured_blocks.push_back(block);
    }
  }
  Code same(mother_code_of(matrix), moved(code.information()), sent, std::move(retransmissions));
  return {.matrix = std::move(matrix), .code = std::move(same)};
}

/// Each check as a row of its own.
}  // namespace

std::string format_alist(const Matrix& matrix) {
  const IndexLists rows = lifted_checks(matrix);
  const IndexLists columns = rows.transposed(matrix.columns * matrix.lifting);
  const std::vector<std::size_t> row_degrees = degrees_of(rows);
  const std::vector<std::size_t> column_degrees = degrees_of(columns);
  const std::size_t row_width = std::ranges::max(row_degrees);
  const std::size_t column_width = std::ranges::max(column_degrees);
  require_room(row_width * rows.size() + column_width * columns.size(), 2, "qc");
  std::string text =
      fmt::format("{} {}\n{} {}\n{}\n{}\n", columns.size(), rows.size(), column_width, row_width,
                  fmt::join(column_degrees, " "), fmt::join(row_degrees, " "));
  for (const auto& [lists, width] : {std::pair(&columns, column_width), {&rows, row_width}}) {
    for (int list = 0; list < lists->size(); ++list) {
      std::vector<int> numbers(width);
      std::ranges::transform((*lists)[list], numbers.begin(), [](int index) { return index + 1; });
      fmt::format_to(std::back_inserter(text), "{}\n", fmt::join(numbers, " "));
    }
  }
  return text;
}

std::string format_qc(const Matrix& matrix) {
  require_room(matrix.rows.size() * matrix.columns, 3, "alist");
  std::string text =
      fmt::format("{} {} {}\n\n", matrix.columns, matrix.rows.size(), matrix.lifting);
  for (const auto& row : matrix.rows) {
    std::vector<std::string> shifts(matrix.columns, "-1");
    for (const auto [column, shift] : row) {
      std::string& block = shifts[column];
      block = block == "-1" ? fmt::to_string(shift) : fmt::format("{}&{}", block, shift);
    }
    text += fmt::format("{}\n", fmt::join(shifts, " "));
  }
  std::vector<int> sent(matrix.columns, 1);
  for (const int block : matrix.punctured_blocks) {
    sent[block] = 0;
  }
  return matrix.punctured_blocks.empty() ? text
                                         : fmt::format("{}\n{}\n", text, fmt::join(sent, " "));
}

std::string format_matrix_market(const Matrix& matrix) {
  const IndexLists rows = lifted_checks(matrix);
  const int columns = matrix.columns * matrix.lifting;
  require_room(rows.items().size(), fmt::formatted_size("{} {} 1\n", rows.size(), columns), "qc");
  std::string text = fmt::format("%%MatrixMarket matrix coordinate integer general\n{} {} {}\n",
                                 rows.size(), columns, rows.items().size());
  for (int row = 0; row < rows.size(); ++row) {
    for (const int column : rows[row]) {
      fmt::format_to(std::back_inserter(text), "{} {} 1\n", row + 1, column + 1);
    }
  }
  return text;
}

std::string format_npy(const Matrix& matrix) {
  const IndexLists rows = lifted_checks(matrix);
  const std::size_t columns = matrix.columns * matrix.lifting;
  std::string bytes = format_npy_header("|u1", rows.size(), columns);
  const std::size_t start = bytes.size();
  require_room(start + rows.size() * columns, 1, "mtx");
  bytes.resize(start + rows.size() * columns);
  for (int row = 0; row < rows.size(); ++row) {
    for (const int column : rows[row]) {
      bytes[start + row * columns + column] = 1;
    }
  }
  return bytes;
}

ExportedCode export_code(const Code& code, bool lifted) {
  const MotherCode& mother = code.mother();
  if (!mother.is_5g()) {
    return moved_to(
        lifted ? unstructured(lifted_checks(mother.matrix), mother.length()) : mother.matrix, code,
        [](int position) { return position; });
  }
  if (lifted) {
    const DecodingGraph graph(code);
    return moved_to(unstructured(graph.checks, graph.variables()), code,
                    [&](int position) { return graph.variable_at[position]; });
  }
  Matrix matrix{.lifting = mother.lifting, .rows = mother.rows};
  std::vector<int> places(mother.columns);
  for (int block = 0; block < mother.columns; ++block) {
    places[block] = code.capacity(block) > 0 ? matrix.columns++ : -1;
  }
  for (auto& row : matrix.rows) {
    std::erase_if(row, [&](Circulant circulant) { return places[circulant.column] < 0; });
    for (Circulant& circulant : row) {
      circulant.column = places[circulant.column];
    }
  }
  return moved_to(std::move(matrix), code, [&](int position) {
    return places[position / mother.lifting] * mother.lifting + position % mother.lifting;
  });
}

}  // namespace spat
