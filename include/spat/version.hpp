#pragma once

#include <string_view>

namespace spat {

/// CMakeLists.txt reads the version from this line.
inline constexpr std::string_view kVersion = "0.2.0";

/// It rises when a frame's bits, noise or decoding change by more than rounding. Counts of two
/// models are never added, nor drawn in one figure.
inline constexpr int kModel = 3;

/// Stored results name the importance sampler that they rest on, and so do their keys.
inline constexpr int kSampler = 2;

}  // namespace spat
