#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "spat/experiment.hpp"
#include "spat/figure_settings.hpp"

/// Results as the program shows them.
namespace spat {

/// What --json prints.
std::string format_json(const Result& result);

/// The heading and the tables. Without `unicode`, patterns are drawn in ASCII. A table drops
/// columns to fit the width.
std::string format_text(const Result& result, bool unicode = true, std::size_t columns = 80);

/// The result in a few words.
std::string summary_of(const Result& result);

/// Writes the HTML page, with each figure as SVG, PDF and CSV, for all that is stored in a
/// ResultFolder. It goes to `report/` there or in `out`, and the page's path is returned. Without
/// gnuplot, the monitor is warned, and the page has only tables. Throws InputError if there is no
/// store. `settings` come on top of those of the folder's study.
std::filesystem::path write_report(const std::filesystem::path& folder, Monitor& monitor,
                                   const std::optional<std::filesystem::path>& out = std::nullopt,
                                   const FigureSettings& settings = {});

}  // namespace spat
