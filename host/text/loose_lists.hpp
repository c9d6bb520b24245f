#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace spat {

enum class Syntax : std::uint8_t { kJson, kToml };

/// Turns JSON or TOML as people write it into the strict form, line for line. Values in a list may
/// stand between spaces, tabs or semicolons, and a comma may end it. True, false and null take any
/// letter case. A comment starts with # or //.
///
/// Throws InputError, with `source` and the line, for decimal commas, and for more nesting than the
/// limit or more than `most_values`, so that no parser builds such a tree.
std::string strict_text(std::string_view text, std::string_view source, Syntax syntax,
                        std::size_t most_values);

}  // namespace spat
