#pragma once

#include <span>
#include <string>

#include "host/report/html/figure.hpp"

namespace spat {

/// A script that holds all its data, and writes NAME.svg and NAME.pdf for each picture.
std::string gnuplot_script(std::span<const Section> sections);

}  // namespace spat
