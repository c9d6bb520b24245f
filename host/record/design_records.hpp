#pragma once

#include <vector>

#include "host/text/json.hpp"
#include "host/text/output_file.hpp"
#include "spat/experiment.hpp"

/// A designed graph as JSON and as files.
namespace spat {

Json design_fields(const DesignResult& result);
std::vector<OutputFile> design_files(const DesignResult& result);

}  // namespace spat
