#pragma once

#include <memory>

#include "spat/mother_code.hpp"

/// An *outline* is a mother code with its rows and its systematic columns, but no encoder and no
/// digest. A search makes one for each move, where the whole analysis would take too long.
namespace spat {

/// The shift of an entry, until one is chosen for it.
inline constexpr int kOpenShift = -1;

inline bool is_outline(const MotherCode& mother) { return mother.digest.empty(); }

inline std::shared_ptr<MotherCode> outline_of(Matrix matrix, int information_columns) {
  auto outline = std::make_shared<MotherCode>();
  outline->lifting = matrix.lifting;
  outline->columns = matrix.columns;
  outline->systematic_columns = information_columns;
  outline->systematic.assign(information_columns, matrix.lifting);
  outline->systematic.resize(matrix.columns);
  outline->rows = std::move(matrix.rows);
  return outline;
}

inline Matrix matrix_of(const MotherCode& outline) {
  return {.lifting = outline.lifting, .columns = outline.columns, .rows = outline.rows};
}

}  // namespace spat
