#pragma once

#include "host/config/commands.hpp"

namespace spat {

/// It reads the frames of --input. Throws InputError for a bad option or file.
VectorsRequest vectors_request_from(const Options& options, const StepPatterns& step,
                                    Monitor& monitor);

}  // namespace spat
