#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "spat/code.hpp"

/// Anyone's parity-check matrix in place of the 5G code. docs/formats.md describes the files.
namespace spat {

/// Reads an alist or a qc file, and tells them apart by their first line. Throws InputError with
/// `source`, the line and the fault.
Matrix parse_matrix(std::string_view text, std::string_view source);

/// Finds the rank and an encoder. The parity bits are the last columns that are independent. Throws
/// InputError if the matrix is malformed, leaves no information bit, or is past a limit.
std::shared_ptr<const MotherCode> mother_code_of(const Matrix& matrix);

std::shared_ptr<const MotherCode> read_matrix(const std::filesystem::path& path);

/// Lists are padded with zeros. The format has no place for punctured blocks.
std::string format_alist(const Matrix& matrix);
/// Throws InputError if the file would be too large to read again.
std::string format_qc(const Matrix& matrix);

/// A code as a matrix for other tools.
struct ExportedCode {
  Matrix matrix;
  /// The same code on that matrix.
  Code code;
};

/// A 5G code loses the blocks that hold only fillers. With `lifted` it becomes its decoding graph.
ExportedCode export_code(const Code& code, bool lifted);

}  // namespace spat
