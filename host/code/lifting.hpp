#pragma once

#include <cstdint>

#include "spat/mother_code.hpp"

namespace spat {

/// Throws InputError if a matrix of so many blocks and circulants is empty, or past a limit.
void check_matrix_size(std::int64_t columns, std::int64_t rows, std::int64_t lifting,
                       std::int64_t circulants);

/// The set of TS 38.212 Table 5.3.2-1 that holds this Z, or -1.
int lifting_set(int lifting);

/// Each check's positions, ascending.
IndexLists lifted_checks(const Matrix& matrix);

/// The matrix with these checks, and Z = 1.
Matrix unstructured(const IndexLists& checks, int columns);

}  // namespace spat
