#pragma once

#include <string_view>
#include <vector>

#include "host/report/stored.hpp"
#include "host/text/output_file.hpp"
#include "spat/simulator.hpp"

namespace spat {

inline constexpr std::string_view kReportPage = "index.html";

/// The page, and each figure as SVG, PDF and CSV. Without gnuplot, the monitor is warned, and the
/// page and the CSV still come.
std::vector<OutputFile> make_report(const StoredWork& work, Monitor& monitor);

}  // namespace spat
