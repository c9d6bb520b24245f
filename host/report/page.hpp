#pragma once

#include <span>
#include <string>

#include "host/report/figure.hpp"
#include "host/report/plotter.hpp"
#include "host/report/stored.hpp"

namespace spat {

/// One HTML page that holds its pictures, runs no script, and fetches nothing.
std::string html_page(const StoredWork& work, std::span<const Section> sections,
                      const Plots& plots);

}  // namespace spat
