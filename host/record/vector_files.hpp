#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "host/text/json.hpp"
#include "host/text/output_file.hpp"
#include "spat/experiment.hpp"

/// Test vectors as files. docs/test-vectors.md describes them.
namespace spat {

/// The sizes, the widths and each frame's outcome.
Json vector_fields(const VectorsResult& result);
/// The first is the header, without which no test bench compiles. An unknown one is empty.
std::vector<OutputFile> vector_files(const VectorsResult& result);
/// The names of the same files in the other radix, if the folder holds such a set.
std::vector<std::string> vector_files_in_other_radix(std::span<const OutputFile> files,
                                                     const std::filesystem::path& folder);

}  // namespace spat
