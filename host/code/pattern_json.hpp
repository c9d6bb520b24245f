#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "host/text/json.hpp"
#include "spat/pattern_file.hpp"

namespace spat {

Json pattern_json(const PatternFile& pattern);
/// As parse_pattern(), for what is parsed already.
PatternFile pattern_from_json(const Json& file, CodeSize size);

/// The file for an order of blocks. `member` is any of the patterns cut from it.
Json block_order_json(const std::vector<int>& blocks, const PatternFile& member);

/// Its rows as [column, shift] pairs, since either file format may be far larger.
Json matrix_json(const Matrix& matrix);
Matrix matrix_from(const Json& json);

/// The list of a file's "offsets" or "scales". Throws InputError.
Weights weights_from(const Json& list, std::string_view key);

}  // namespace spat
