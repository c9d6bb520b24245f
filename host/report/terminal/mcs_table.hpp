#pragma once

#include <string>

#include "spat/experiment.hpp"

namespace spat {

/// The SNR of each MCS and size at TableCurve::kLinkBler.
std::string mcs_table_text(const TableResult& result, std::size_t width);

}  // namespace spat
