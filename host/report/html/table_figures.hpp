#pragma once

#include <span>
#include <vector>

#include "host/record/table_rows.hpp"
#include "host/report/html/figure.hpp"

namespace spat {

/// A section for each table by MCS. Several are first set against each other, size by size.
std::vector<Section> table_sections(std::span<const StoredTable> tables);

}  // namespace spat
