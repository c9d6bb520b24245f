#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// The files in which MATLAB and Octave save variables. Only real arrays of two dimensions count.
/// The readers throw InputError, which does not name the file.
namespace spat {

struct VariableShape {
  /// "H (24 x 48)".
  [[nodiscard]] std::string describe() const;

  std::string name;
  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  bool is_sparse = false;
};

struct Variable {
  VariableShape shape;
  /// Column by column; or, if it is sparse, one for each of `places`.
  std::vector<float> values;
  /// The row and the column, from 0, and within the shape.
  std::vector<std::pair<int, int>> places;
};

/// Is shown all of a file's variables, and returns the index of the one to read.
using ChooseVariable = std::function<std::size_t(std::span<const VariableShape>)>;

/// The index of the only variable with the highest rank, which must be above 0. `wanted` says what
/// it is for, as in "a matrix".
std::size_t best_variable(std::span<const VariableShape> shapes,
                          const std::function<int(const VariableShape&)>& rank,
                          std::string_view wanted);

/// Refuses a variable past limits::kVariableValues, before it is read.
void check_variable_size(const VariableShape& shape);

/// Versions 5 to 7.3 have a header that says so.
bool is_mat_file(std::string_view start);
/// `next_bytes` gives the file piece by piece, and then nothing.
Variable read_mat_variable(const std::function<std::string_view()>& next_bytes,
                           const ChooseVariable& choose);

/// What Octave's `save` writes by default.
bool is_octave_text(std::string_view start);
Variable read_octave_variable(std::string_view text, const ChooseVariable& choose);

}  // namespace spat
