#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// One frame as a line of text. The parsers throw InputError that says what was expected.
namespace spat {

/// `count` characters 0 and 1, with or without separators.
std::vector<std::uint8_t> parse_bits(std::string_view line, int count);

/// `count` numbers between spaces, tabs, commas or semicolons.
std::vector<float> parse_llrs(std::string_view line, int count);

std::string format_bits(std::span<const std::uint8_t> bits);

}  // namespace spat
