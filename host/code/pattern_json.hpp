#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "spat/pattern_file.hpp"

namespace spat {

using Json = nlohmann::ordered_json;

Json pattern_json(const PatternFile& pattern);

/// The file for an order of blocks. `member` is any of the patterns cut from it.
Json block_order_json(const std::vector<int>& blocks, const PatternFile& member);

/// An object with one key a line, which keeps lists of runs readable.
std::string format_by_key(const Json& object);

}  // namespace spat
