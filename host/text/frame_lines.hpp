#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Values as a line of text. The parsers throw InputError, whose message gives a frame's `count`.
namespace spat {

/// The characters 0 and 1, with or without separators.
std::vector<std::uint8_t> parse_bits(std::string_view line, std::size_t count);

/// Numbers between spaces, tabs, commas or semicolons.
std::vector<float> parse_llrs(std::string_view line, std::size_t count);

std::string format_bits(std::span<const std::uint8_t> bits);

/// 1 for each negative LLR, and 0 for any other.
std::vector<std::uint8_t> decisions_of(std::span<const float> llrs);
/// It leaves no negative zero.
void negate_llrs(std::span<float> llrs);

}  // namespace spat
