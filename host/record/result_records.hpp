#pragma once

#include <vector>

#include "host/text/json.hpp"
#include "host/text/output_file.hpp"
#include "spat/experiment.hpp"

/// Each result as JSON and as files. docs/formats.md describes both.
namespace spat {

/// Without those of record_with().
Json fields_of(const Result& result);
Json record_of(const Result& result);

/// As the store keeps it, with what a report needs to know of its baseline. Null for a result about
/// the machine.
Json stored_record_of(const Result& result);

/// What the command saves.
std::vector<OutputFile> files_of(const Result& result);

}  // namespace spat
