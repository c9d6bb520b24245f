#pragma once

#include <optional>
#include <string_view>

#include "host/code/formats/number_table.hpp"
#include "host/text/number_reader.hpp"
#include "spat/matrix.hpp"

/// A reader for each format; detect.cpp picks among them. Each takes the matrix as it is written,
/// even with more rows than columns, and throws InputError that names the source.
namespace spat::formats {

/// Blames a matrix past a limit on this line.
void check_size(const Place& place, const Matrix& matrix, std::int64_t rows, std::int64_t entries);

/// MacKay's format, whole.
Matrix read_alist(NumberReader reader);
/// The same without the lines of degrees, and with each list on a line. Missing if it is not that.
std::optional<Matrix> read_bare_alist(const NumberReader& reader);

/// The line that starts with %%MatrixMarket; empty if there is none before the data.
std::string_view matrix_market_banner(std::string_view text);
MatrixFile read_matrix_market(std::string_view text, std::string_view source);

/// Missing unless the table lists parity addresses as those of DVB-S2 or ATSC 3.0 do.
std::optional<MatrixFile> read_address_table(const NumberTable& table, const MatrixHints& hints);

MatrixFile read_sparse_variable(const Variable& variable, std::string_view source);
/// Missing unless each line has the row and the column of a one.
std::optional<MatrixFile> read_list_of_ones(const NumberTable& table, const MatrixHints& hints);

/// Missing unless the table lists blocks as the 5G standard does.
std::optional<MatrixFile> read_nr_table(const NumberTable& table, const MatrixHints& hints);

/// The sizes that a table's first line gives.
struct TableHeader {
  int line = 0;
  int columns = 0;
  int rows = 0;
  /// 0 if it has none.
  int lifting = 0;
};

/// A rectangle of 0 and 1, or of shifts. The table is without its header.
MatrixFile read_block_table(NumberTable table, const std::optional<TableHeader>& header,
                            const MatrixHints& hints);

/// For content that could be two codes. Each cure is a whole clause.
[[noreturn]] void refuse_ambiguous(const Place& place, std::string_view doubt, std::string_view one,
                                   std::string_view other);

}  // namespace spat::formats
