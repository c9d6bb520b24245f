#pragma once

#include <vector>

#include "host/text/json.hpp"
#include "host/text/output_file.hpp"
#include "spat/experiment.hpp"

/// Test vectors as files. docs/test-vectors.md describes them.
namespace spat {

/// The sizes, the widths and each frame's outcome.
Json vector_fields(const VectorsResult& result);
std::vector<OutputFile> vector_files(const VectorsResult& result);

}  // namespace spat
