#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "spat/code.hpp"
#include "spat/names.hpp"

/// Anyone's parity-check matrix in place of the 5G code. docs/formats.md describes the files.
namespace spat {

/// What a file is, where its content cannot say.
enum class MatrixFormat : std::uint8_t {
  kAuto,
  kAlist,
  kQc,
  kShifts,
  kSignedShifts,
  kWimax,
  kDense,
  kMatrixMarket,
  kNpy,
  kDvb,
  kTransposed,
  kAtsc,
  kSparse,
};
inline constexpr auto kMatrixFormats = std::to_array<Name<MatrixFormat>>(
    {{.value = MatrixFormat::kAuto, .name = "auto"},
     {.value = MatrixFormat::kAlist, .name = "alist"},
     {.value = MatrixFormat::kQc, .name = "qc"},
     {.value = MatrixFormat::kShifts, .name = "shifts"},
     {.value = MatrixFormat::kSignedShifts, .name = "signed-shifts"},
     {.value = MatrixFormat::kWimax, .name = "wimax"},
     {.value = MatrixFormat::kDense, .name = "dense", .aliases = "csv"},
     {.value = MatrixFormat::kMatrixMarket, .name = "mtx", .aliases = "matrix-market"},
     {.value = MatrixFormat::kNpy, .name = "npy"},
     {.value = MatrixFormat::kDvb, .name = "dvb", .aliases = "dvb-s2"},
     {.value = MatrixFormat::kAtsc, .name = "atsc", .aliases = "atsc-type-a"},
     {.value = MatrixFormat::kSparse, .name = "sparse"},
     {.value = MatrixFormat::kTransposed, .name = "transposed", .aliases = "alist-rows-first"}});
constexpr const auto& names_of(MatrixFormat /*format*/) { return kMatrixFormats; }

/// What the user says of a file.
struct MatrixHints {
  MatrixFormat format = MatrixFormat::kAuto;
  /// Z, for a table of shifts that does not give it; or 0.
  int lifting = 0;
  /// The length, for an address table of none of the standard's; or 0.
  int length = 0;
};

struct MatrixFile {
  Matrix matrix;
  /// The name that takes the file in this format, as it is written.
  MatrixFormat format = MatrixFormat::kAuto;
  /// How it was read, for people: "alist, rows first".
  std::string reading;
  /// Empty, unless the file would also give another code, which is unlikely to be meant.
  std::string warning;
};

/// Tells the format by the content. Throws InputError with `source`, the line and the fault, and
/// also if the content could be two different codes.
MatrixFile parse_matrix_file(std::string_view bytes, std::string_view source,
                             const MatrixHints& hints = {});
MatrixFile read_matrix_file(const std::filesystem::path& path, const MatrixHints& hints = {});

/// The matrix alone.
Matrix parse_matrix(std::string_view bytes, std::string_view source, const MatrixHints& hints = {});

/// Finds the rank and an encoder. The parity bits are the last columns that are independent. Throws
/// InputError if the matrix is malformed, leaves no information bit, or is past a limit.
std::shared_ptr<const MotherCode> mother_code_of(const Matrix& matrix);

/// The same, with `source` before the fault.
std::shared_ptr<const MotherCode> mother_code_of(const Matrix& matrix, std::string_view source);

std::shared_ptr<const MotherCode> read_matrix(const std::filesystem::path& path,
                                              const MatrixHints& hints = {});

/// Each throws InputError if the file would be too large to read again. Only qc has a place for Z
/// and for punctured blocks. An alist's lists are padded with zeros.
std::string format_alist(const Matrix& matrix);
std::string format_qc(const Matrix& matrix);
std::string format_matrix_market(const Matrix& matrix);
std::string format_npy(const Matrix& matrix);

/// A code as a matrix for other tools.
struct ExportedCode {
  Matrix matrix;
  /// The same code on that matrix.
  Code code;
};

/// A 5G code loses the blocks that hold only fillers. With `lifted` it becomes its decoding graph.
ExportedCode export_code(const Code& code, bool lifted);

}  // namespace spat
