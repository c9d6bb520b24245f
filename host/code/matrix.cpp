#include "spat/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>

#include "host/code/encoding.hpp"
#include "host/code/lifting.hpp"
#include "host/text/digest.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

void validate(const Matrix& matrix) {
  std::int64_t circulants = 0;
  const auto is_block = [&](int block) { return block >= 0 && block < matrix.columns; };
  for (const auto& row : matrix.rows) {
    circulants += std::ssize(row);
    Circulant last{.column = -1};
    for (const Circulant circulant : row) {
      const auto [column, shift] = circulant;
      if (circulant <= last || !is_block(column) || shift < 0 || shift >= matrix.lifting) {
        throw InputError("a row's columns must exist and ascend, with shifts from 0 to Z - 1");
      }
      last = circulant;
    }
  }
  check_matrix_size(matrix.columns, std::ssize(matrix.rows), matrix.lifting, circulants);
  if (circulants == 0 || !std::ranges::all_of(matrix.punctured_blocks, is_block)) {
    throw InputError("a matrix needs a one, and punctures only blocks that it has");
  }
}

// Stored results are filed under this, so it never changes.
std::string digest_of(const Matrix& matrix) {
  std::string text = fmt::format("{} {}", matrix.columns, matrix.lifting);
  for (const auto& row : matrix.rows) {
    text += ';';
    for (const auto [column, shift] : row) {
      fmt::format_to(std::back_inserter(text), " {} {}", column, shift);
    }
  }
  return digest(text);
}

std::shared_ptr<const MotherCode> analyse(const Matrix& matrix) {
  validate(matrix);
  auto mother = std::make_shared<MotherCode>();
  mother->lifting = matrix.lifting;
  mother->columns = matrix.columns;
  mother->rows = matrix.rows;
  mother->matrix = matrix;
  mother->digest = digest_of(matrix);
  MatrixEncoding encoding = plan_matrix_encoding(lifted_checks(matrix), mother->length());
  mother->encoding = std::move(encoding.steps);
  mother->scratch = encoding.scratch;
  mother->systematic.resize(matrix.columns);
  for (int position = 0; position < mother->length(); ++position) {
    if (!encoding.is_parity[position]) {
      ++mother->systematic[position / matrix.lifting];
      mother->systematic_columns = position / matrix.lifting + 1;
    }
  }
  if (mother->systematic_columns == 0) {
    throw InputError(fmt::format(
        "its rank equals its {} columns, which leaves no information bit; a column is a bit, and a "
        "row a check, so it may need --matrix-format transposed",
        mother->length()));
  }
  place_leaves(*mother, mother->leaves_under(std::vector(matrix.columns, 1)));
  return mother;
}

}  // namespace

void check_matrix_size(std::int64_t columns, std::int64_t rows, std::int64_t lifting,
                       std::int64_t circulants) {
  if (lifting < 1 || lifting > limits::kLifting) {
    throw InputError(fmt::format("Z = {} is out of range; use 1 to {}", lifting, limits::kLifting));
  }
  if (std::min(columns, rows) < 1 || std::max(columns, rows) * lifting > limits::kMatrixSide) {
    throw InputError(fmt::format("{} columns and {} rows are out of range; use 1 to {} of each",
                                 columns * lifting, rows * lifting, limits::kMatrixSide));
  }
  if (circulants * lifting > limits::kMatrixOnes) {
    throw InputError(fmt::format("the matrix passes the limit of {} ones; use a sparser one",
                                 limits::kMatrixOnes));
  }
}

IndexLists lifted_checks(const Matrix& matrix) {
  IndexLists checks;
  std::vector<int> positions;
  for (const auto& row : matrix.rows) {
    for (int index = 0; index < matrix.lifting; ++index) {
      positions.clear();
      for (const auto [column, shift] : row) {
        positions.push_back(column * matrix.lifting + (index + shift) % matrix.lifting);
      }
      std::ranges::sort(positions);
      checks.add(positions);
    }
  }
  return checks;
}

// A study names a matrix in each of its tasks, and an elimination may take seconds. So the last few
// are kept, and any that is still in use.
std::shared_ptr<const MotherCode> mother_code_of(const Matrix& matrix) {
  constexpr std::size_t kKept = 4;
  static std::mutex mutex;
  static std::list<std::shared_ptr<const MotherCode>> known;
  const std::scoped_lock lock(mutex);
  const auto found = std::ranges::find(known, matrix, &MotherCode::matrix);
  if (found != known.end()) {
    known.splice(known.begin(), known, found);
  } else {
    known.push_front(analyse(matrix));
  }
  std::size_t age = 0;
  known.remove_if([&](const auto& mother) { return ++age > kKept && mother.use_count() == 1; });
  return known.front();
}

std::shared_ptr<const MotherCode> mother_code_of(const Matrix& matrix, std::string_view source) {
  try {
    return mother_code_of(matrix);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", source, error.what()));
  }
}

std::shared_ptr<const MotherCode> read_matrix(const std::filesystem::path& path,
                                              const MatrixHints& hints) {
  return mother_code_of(read_matrix_file(path, hints).matrix, path.string());
}

Matrix unstructured(const IndexLists& checks, int columns) {
  Matrix matrix{.columns = columns};
  for (int check = 0; check < checks.size(); ++check) {
    auto& row = matrix.rows.emplace_back();
    for (const int column : checks[check]) {
      row.push_back({.column = column});
    }
    std::ranges::sort(row);
  }
  return matrix;
}

}  // namespace spat
