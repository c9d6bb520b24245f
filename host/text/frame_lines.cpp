#include "host/text/frame_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<std::uint8_t> parse_bits(std::string_view line, int count) {
  std::vector<std::uint8_t> bits;
  for_each_piece(line, kValueSeparators, [&](std::string_view field) {
    if (field.find_first_not_of("01") == std::string_view::npos) {
      for (const char digit : field) {
        bits.push_back(digit == '1' ? 1 : 0);
      }
    } else if (const auto value = parse_real(field); value == 0.0 || value == 1.0) {
      // NumPy saves bits as 1.000000000000000000e+00.
      bits.push_back(value == 1.0 ? 1 : 0);
    } else {
      throw InputError(fmt::format(
          "found {}; expected {} bits, each 0 or 1",
          quote(field.substr(field.size() > 8 ? field.find_first_not_of("01") : 0, 8)), count));
    }
  });
  if (std::cmp_not_equal(bits.size(), count)) {
    throw InputError(fmt::format("expected {} bits, found {}; put one frame of k bits on each line",
                                 count, bits.size()));
  }
  return bits;
}

std::vector<float> parse_llrs(std::string_view line, int count) {
  if (has_decimal_commas(line)) {
    throw InputError(fmt::format(
        "the numbers seem to have decimal commas; expected {} LLRs with decimal points", count));
  }
  if (const std::size_t fields = count_pieces(line, kValueSeparators);
      std::cmp_not_equal(fields, count)) {
    const bool bits = fields == 1 && line.find_first_not_of("01") == std::string_view::npos;
    throw InputError(
        bits
            ? fmt::format("expected {} LLRs, found a string of {} bits; write each 0 as a positive "
                          "number and each 1 as a negative one, with spaces between",
                          count, line.size())
            : fmt::format("expected {} LLRs, found {}; put one frame of n numbers on each line",
                          count, fields));
  }
  std::vector<float> llrs;
  llrs.reserve(count);
  for (const std::string_view field : split(line, kValueSeparators)) {
    const auto llr = parse_real(field);
    if (!llr) {
      throw InputError(
          fmt::format("value {} is {}; expected {} LLRs, with 0 for a bit not received",
                      llrs.size() + 1, quote(field), count));
    }
    constexpr double kLargest = std::numeric_limits<float>::max();
    llrs.push_back(static_cast<float>(std::clamp(*llr, -kLargest, kLargest)));
  }
  return llrs;
}

std::string format_bits(std::span<const std::uint8_t> bits) {
  std::string line(bits.size(), '0');
  std::ranges::transform(bits, line.begin(), [](std::uint8_t bit) { return bit != 0 ? '1' : '0'; });
  return line;
}

}  // namespace spat
