// Tells a matrix file's format and orientation by its content.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/code/formats/readers.hpp"
#include "host/code/lifting.hpp"
#include "host/text/foreign_files.hpp"
#include "host/text/npy.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat::formats {
namespace {

/// The table's first row as sizes, if the rest has them: columns or rows first, in blocks or in
/// bits, and perhaps with a puncturing line.
std::optional<TableHeader> fitting_header(const NumberTable& rest, const NumberTable::Row& first) {
  const std::vector<int> sizes = first.values();
  if (rest.rows.empty() || (sizes.size() != 2 && sizes.size() != 3) || !first.extras.empty()) {
    return std::nullopt;
  }
  const int lifting = sizes.size() == 3 ? sizes[2] : 0;
  const std::int64_t width = std::ssize(rest.rows.front().cells);
  for (const std::int64_t unit : {1, std::max(lifting, 1)}) {
    for (const std::int64_t rows : {std::ssize(rest.rows), std::ssize(rest.rows) - 1}) {
      if (rows > 0 && ((sizes[0] == width * unit && sizes[1] == rows * unit) ||
                       (sizes[1] == width * unit && sizes[0] == rows * unit))) {
        return TableHeader{.line = first.line,
                           .columns = static_cast<int>(width),
                           .rows = static_cast<int>(rows),
                           .lifting = lifting};
      }
    }
  }
  return std::nullopt;
}

/// Missing for a table that starts with two numbers which are not its sizes, as an alist does.
std::optional<MatrixFile> read_table(NumberTable whole, const MatrixHints& hints) {
  const NumberTable::Row first = whole.rows.front();
  const std::vector<int> sizes = first.values();
  if (whole.rows.size() == 1 && sizes.size() == 3 && hints.lifting == 0 && !whole.is_binary()) {
    return read_block_table({.source = whole.source},
                            TableHeader{first.line, sizes[0], sizes[1], sizes[2]}, hints);
  }
  if (sizes.size() > 3 || whole.rows.size() == 1) {
    whole.drop_spacing();
    return read_block_table(std::move(whole), std::nullopt, hints);
  }
  NumberTable rest = whole;
  rest.rows.erase(rest.rows.begin());
  rest.drop_spacing();
  whole.drop_spacing();
  std::optional<TableHeader> header = fitting_header(rest, first);
  const bool stands_alone = whole.is_rectangle() && (whole.is_binary() || hints.lifting != 0);
  if (header && stands_alone && hints.lifting != 0 && hints.format == MatrixFormat::kAuto) {
    refuse_ambiguous(whole.place_of(first), "this line could be the sizes, or a row of shifts",
                     "for the sizes, add --matrix-format qc",
                     "for shifts, add --matrix-format shifts");
  }
  const bool is_row = sizes.size() == 1 || std::ranges::min(sizes) < 1 || !first.extras.empty();
  if (header ? stands_alone && hints.format == MatrixFormat::kShifts
             : whole.is_rectangle() && (stands_alone || is_row)) {
    return read_block_table(std::move(whole), std::nullopt, hints);
  }
  if (!header && sizes.size() == 2) {
    return std::nullopt;
  }
  if (sizes.size() == 1) {
    whole.place_of(first).refuse(
        "the line has one value; an alist starts with its columns and rows, and a qc file with its "
        "block columns, block rows and Z");
  }
  if (sizes.size() == 3) {
    check_size(whole.place_of(first), {.lifting = sizes[2], .columns = 1}, 1, 0);
  }
  // Sizes that do not fit give the best message.
  return read_block_table(
      std::move(rest), header ? header : TableHeader{first.line, sizes[0], sizes[1], sizes.back()},
      hints);
}

template <class Read>
std::optional<MatrixFile> unless_refused(const Read& read) {
  try {
    return read();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// For a file that starts with two numbers.
MatrixFile read_alist_or_table(std::string_view text, std::string_view source,
                               const MatrixHints& hints) {
  const NumberReader reader(text, source);
  const auto whole = [&] {
    return MatrixFile{
        .matrix = read_alist(reader), .format = MatrixFormat::kAlist, .reading = "alist"};
  };
  const auto bare = [&] {
    return MatrixFile{.matrix = read_bare_alist(reader).value_or(Matrix()),
                      .format = MatrixFormat::kAlist,
                      .reading = "alist without degree lines"};
  };
  if (auto file = unless_refused(whole)) {
    return *file;
  }
  const bool wants_alist = hints.format == MatrixFormat::kAlist;
  if (auto file = unless_refused(bare);
      file && file->matrix.columns != 0 && (hints.lifting <= 1 || wants_alist)) {
    return *file;
  }
  std::optional<NumberTable> table;
  try {
    table = wants_alist ? std::nullopt : std::optional(parse_number_table(text, source));
  } catch (const InputError&) {
    return whole();
  }
  const std::optional<MatrixFile> file = table ? read_table(*table, hints) : std::nullopt;
  if (!file && table && table->rows.size() > 7 && table->is_rectangle()) {
    table->place_of(table->rows.front())
        .refuse(
            "every line has two numbers, which no alist has; if each is the row and the column of "
            "a one, add --matrix-format sparse, and delete any line of sizes");
  }
  return file ? *file : whole();
}

/// Missing unless the table's lines list blocks, ones or addresses.
std::optional<MatrixFile> read_list(const NumberTable& table, const MatrixHints& hints) {
  using enum MatrixFormat;
  const bool detects = hints.format == kAuto || hints.format == kTransposed;
  if (std::optional<MatrixFile> file = detects ? read_nr_table(table, hints) : std::nullopt) {
    return file;
  }
  if (std::optional<MatrixFile> file =
          detects || hints.format == kSparse ? read_list_of_ones(table, hints) : std::nullopt) {
    return file;
  }
  // Three numbers above wider rows are a qc file's header.
  const bool has_header =
      table.rows.front().values().size() <= 3 && table.rows.back().values().size() != 3;
  const bool is_named = hints.format == kDvb || hints.format == kAtsc;
  return is_named || (detects && !has_header && !table.is_binary())
             ? read_address_table(table, hints)
             : std::nullopt;
}

/// An array has no line of sizes.
MatrixFile read_array(NumberTable table, const MatrixHints& hints) {
  std::optional<MatrixFile> file = read_list(table, hints);
  return file ? std::move(*file) : read_block_table(std::move(table), std::nullopt, hints);
}

/// Scalars and vectors are a matrix's companions, such as Z. Among several matrices, H is the one.
int rank_as_matrix(const VariableShape& shape) {
  if (shape.rows == 0 || shape.columns == 0 || (shape.rows == 1 && shape.columns == 1)) {
    return 0;
  }
  if (std::min(shape.rows, shape.columns) == 1) {
    return 1;
  }
  return shape.name == "H" ? 3 : 2;
}

/// `read` is one of the readers of variables, and takes the choice.
template <class Read>
MatrixFile read_variable(const Read& read, std::string_view kind, std::string_view source,
                         const MatrixHints& hints) {
  Variable variable;
  try {
    variable = read([](std::span<const VariableShape> shapes) {
      return best_variable(shapes, rank_as_matrix, "the parity-check matrix");
    });
  } catch (const InputError& error) {
    Place{source}.refuse(error.what());
  }
  MatrixFile file = variable.shape.is_sparse ? read_sparse_variable(variable, source)
                                             : read_array(table_of(variable, source), hints);
  file.reading = fmt::format("{} {}: {}", kind, variable.shape.describe(), file.reading);
  return file;
}

MatrixFile read_text(std::string_view text, std::string_view source, const MatrixHints& hints) {
  using enum MatrixFormat;
  const MatrixFormat format = hints.format;
  const bool detects = format == kAuto || format == kTransposed;
  if (is_octave_text(text)) {
    return read_variable(
        [&](const ChooseVariable& choose) { return read_octave_variable(text, choose); },
        "Octave's", source, hints);
  }
  if (format == kMatrixMarket || (detects && !matrix_market_banner(text).empty())) {
    return read_matrix_market(text, source);
  }
  if (format == kAlist || (detects && NumberReader(text, source).left_on_line() == 2)) {
    return read_alist_or_table(text, source, hints);
  }
  NumberTable table = parse_number_table(text, source);
  const Place first = table.place_of(table.rows.front());
  if (std::optional<MatrixFile> file = read_list(table, hints)) {
    return *file;
  }
  if (std::optional<MatrixFile> file = read_table(std::move(table), hints)) {
    return *file;
  }
  first.refuse("these sizes are not the table's; correct them, or leave out --matrix-format");
}

MatrixFile read_as_written(std::string_view bytes, std::string_view source,
                           const MatrixHints& hints) {
  if (hints.format == MatrixFormat::kNpy || bytes.starts_with(kNpyMagic)) {
    MatrixFile file = read_array(parse_npy_table(bytes, source), hints);
    file.reading = ".npy " + file.reading;
    return file;
  }
  if (is_mat_file(bytes)) {
    const auto next_bytes = [&] { return std::exchange(bytes, {}); };
    return read_variable(
        [&](const ChooseVariable& choose) { return read_mat_variable(next_bytes, choose); },
        "the MAT-file's", source, hints);
  }
  if (const std::optional<std::string_view> fault = foreign_file_fault(bytes)) {
    Place{source}.refuse(fmt::format("it {}", *fault));
  }
  const std::string text = plain_text(bytes);
  try {
    return read_text(text, source, hints);
  } catch (const InputError&) {
    if (is_binary(text)) {
      Place{source}.refuse(
          "it is binary, and neither a .npy file nor a MAT-file of version 5 or later; save the "
          "matrix with numpy.save, scipy.io.mmwrite or save -v7");
    }
    throw;
  }
}

MatrixFile transposed(const MatrixFile& file) {
  const Matrix& matrix = file.matrix;
  MatrixFile other{
      .matrix = {.lifting = matrix.lifting,
                 .columns = static_cast<int>(matrix.rows.size()),
                 .rows = std::vector<std::vector<Circulant>>(matrix.columns)},
      .format = file.format,
      .reading = file.reading + (file.format == MatrixFormat::kAlist
                                     ? ", rows first"
                                     : "; transposed, so each row of the file is a bit")};
  for (int row = 0; row < std::ssize(matrix.rows); ++row) {
    for (const auto [column, shift] : matrix.rows[row]) {
      other.matrix.rows[column].push_back({.column = row, .shift = shift});
    }
  }
  return other;
}

/// A matrix with more rows than columns is transposed, or else it has redundant checks. Read as it
/// is written, a transposed one keeps an information bit only for each redundant check of its own:
/// 59 of 384 for 10GBASE-T, which has unusually many.
MatrixFile oriented(MatrixFile file, std::string_view source, bool is_settled) {
  const Matrix& matrix = file.matrix;
  if (std::ssize(matrix.rows) <= matrix.columns || !matrix.punctured_blocks.empty()) {
    return file;
  }
  MatrixFile other = transposed(file);
  std::shared_ptr<const MotherCode> wide;
  try {
    wide = mother_code_of(other.matrix);
  } catch (const InputError& error) {
    if (is_settled) {
      return file;
    }
    Place{source}.refuse(error.what());
  }
  const int n = matrix.columns * matrix.lifting;
  const int k = n - (wide->length() - wide->systematic_length());
  // Any long list of numbers would pass for a transposed table of shifts.
  if (matrix.lifting > 1 && !is_settled) {
    refuse_ambiguous({source}, "it has more rows than columns, which no table of shifts should",
                     "if each of its rows is a block column, add --matrix-format transposed",
                     "if the checks are redundant, add --matrix-format shifts");
  }
  if (k == 0) {
    return other;
  }
  if (!is_settled && k <= n / 6) {
    other.warning = fmt::format(
        "{} has more rows than columns, and is read as transposed, with k = {}; to take it as "
        "written, with k = {}, add --matrix-format {}",
        source, wide->systematic_length(), k, name_of(file.format));
    return other;
  }
  if (!is_settled) {
    refuse_ambiguous(
        {source}, "it has more rows than columns, so it is transposed or has redundant checks",
        fmt::format("for k = {} and n = {}, add --matrix-format transposed",
                    wide->systematic_length(), wide->length()),
        fmt::format("for k = {} and n = {}, add --matrix-format {}", k, n, name_of(file.format)));
  }
  return file;
}

}  // namespace

void check_size(const Place& place, const Matrix& matrix, std::int64_t rows, std::int64_t entries) {
  try {
    check_matrix_size(matrix.columns, rows, matrix.lifting, entries);
  } catch (const InputError& error) {
    place.refuse(error.what());
  }
}

void refuse_ambiguous(const Place& place, std::string_view doubt, std::string_view one,
                      std::string_view other) {
  place.refuse(fmt::format("the file is ambiguous: {}; {}; {}", doubt, one, other));
}

}  // namespace spat::formats

namespace spat {

MatrixFile parse_matrix_file(std::string_view bytes, std::string_view source,
                             const MatrixHints& hints) {
  MatrixFile file = formats::read_as_written(bytes, source, hints);
  if (hints.lifting != 0 && hints.lifting != file.matrix.lifting) {
    Place{source}.refuse(fmt::format(
        "it was read as {}, which has no Z; --lifting is for a table of shifts, so leave it out",
        file.reading));
  }
  if (hints.format == MatrixFormat::kTransposed) {
    if (!file.matrix.punctured_blocks.empty()) {
      Place{source}.refuse(
          "its puncturing line is for its columns, so those are the bits; leave out "
          "--matrix-format");
    }
    return formats::transposed(file);
  }
  // A qc file's header says which are the columns.
  const bool is_settled = hints.format != MatrixFormat::kAuto || file.format == MatrixFormat::kQc;
  return formats::oriented(std::move(file), source, is_settled);
}

MatrixFile read_matrix_file(const std::filesystem::path& path, const MatrixHints& hints) {
  return parse_matrix_file(read_file(path), path.string(), hints);
}

Matrix parse_matrix(std::string_view bytes, std::string_view source, const MatrixHints& hints) {
  return parse_matrix_file(bytes, source, hints).matrix;
}

}  // namespace spat
