#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace spat {

using Json = nlohmann::ordered_json;

/// An object with one key a line, which keeps lists of runs readable.
std::string format_by_key(const Json& object);

}  // namespace spat
