#pragma once

#include <span>
#include <string>

#include "host/record/stored_result.hpp"
#include "host/report/html/figure.hpp"
#include "host/report/html/plotter.hpp"

namespace spat {

/// One HTML page that holds its pictures, runs no script, and fetches nothing.
std::string html_page(const StoredWork& work, std::span<const Section> sections,
                      const Plots& plots);

}  // namespace spat
