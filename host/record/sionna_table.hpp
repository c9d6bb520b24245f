#pragma once

#include <string>
#include <vector>

#include "host/record/table_rows.hpp"

namespace spat {

/// A table's curves as Sionna's PHYAbstraction loads them. The rows are in Es/N0. It is empty with
/// fewer than two sizes, which Sionna refuses.
std::string sionna_table(const TableResult& result, std::vector<TableRow> rows);

}  // namespace spat
