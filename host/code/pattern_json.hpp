#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "spat/pattern_file.hpp"

namespace spat {

using Json = nlohmann::ordered_json;

Json pattern_json(const PatternFile& pattern);

/// An object with one key a line, which keeps lists of runs readable.
std::string format_by_key(const Json& object);

}  // namespace spat
