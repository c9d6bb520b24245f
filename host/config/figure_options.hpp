#pragma once

#include "spat/figure_settings.hpp"
#include "spat/options.hpp"

namespace spat {

/// From --axis, --legend and --curve, whose files it reads. Throws InputError.
FigureSettings figure_settings_from(const Options& options);

}  // namespace spat
