#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// NumPy's .npy format, versions 1 to 3, as numpy.lib.format describes it. The header is read
/// apart from the data, so that a file of any size can be taken piece by piece.
namespace spat {

struct NumberType {
  enum class Kind : std::uint8_t { kFloat, kSigned, kUnsigned };

  Kind kind = Kind::kFloat;
  std::size_t bytes = 4;
  bool big_endian = false;
};

/// `bytes` holds a number for each of `values`. Those past the range of f32 become its largest.
void convert_numbers(NumberType type, std::string_view bytes, std::span<float> values);

struct NpyHeader {
  NumberType type;
  /// Whether the first index runs fastest.
  bool fortran_order = false;
  std::vector<std::uint64_t> shape;
  /// The product of the shape.
  std::uint64_t count = 1;
  /// Where the data starts.
  std::size_t bytes = 0;

  /// "(3, 7)".
  [[nodiscard]] std::string describe_shape() const;
};

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";
/// Enough of a file for npy_header_bytes().
inline constexpr std::size_t kNpyPreambleBytes = 12;

/// Both take the start of a file, and throw InputError.
std::size_t npy_header_bytes(std::string_view start);
NpyHeader parse_npy_header(std::string_view start);

/// For a matrix of `descr`, such as "|u1". Its length does not depend on the sizes.
std::string format_npy_header(std::string_view descr, std::uint64_t rows, std::uint64_t columns);

}  // namespace spat
