#pragma once

#include <array>
#include <cstdint>

#include "spat/names.hpp"

namespace spat {

/// The last three are numbers without a header, little-endian.
enum class FrameFormat : std::uint8_t { kAuto, kText, kNpy, kF32, kF64, kI8 };
inline constexpr auto kFrameFormats = std::to_array<Name<FrameFormat>>(
    {{.value = FrameFormat::kAuto, .name = "auto"},
     {.value = FrameFormat::kText, .name = "text", .aliases = "csv"},
     {.value = FrameFormat::kNpy, .name = "npy"},
     {.value = FrameFormat::kF32, .name = "f32", .aliases = "float32"},
     {.value = FrameFormat::kF64, .name = "f64", .aliases = "float64"},
     {.value = FrameFormat::kI8, .name = "i8", .aliases = "int8"}});
constexpr const auto& names_of(FrameFormat /*format*/) { return kFrameFormats; }

/// An LLR is log P(0) / P(1), or else its negative.
enum class LlrSign : std::uint8_t { kNormal, kOpposite };
inline constexpr auto kLlrSigns = std::to_array<Name<LlrSign>>(
    {{.value = LlrSign::kNormal, .name = "normal"},
     {.value = LlrSign::kOpposite, .name = "opposite", .aliases = "sionna"}});
constexpr const auto& names_of(LlrSign /*sign*/) { return kLlrSigns; }

}  // namespace spat
