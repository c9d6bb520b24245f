#pragma once

#include <string_view>

namespace spat {

/// CMakeLists.txt reads the version from this line.
inline constexpr std::string_view kVersion = "0.1.0";

}  // namespace spat
