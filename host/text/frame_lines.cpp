#include "host/text/frame_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<std::uint8_t> parse_bits(std::string_view line, std::size_t count) {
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
  return bits;
}

std::vector<float> parse_llrs(std::string_view line, std::size_t count) {
  if (has_decimal_commas(line)) {
    throw InputError(fmt::format(
        "the numbers seem to have decimal commas; expected {} LLRs with decimal points", count));
  }
  if (const std::string_view word = trim(line);
      word.size() > 9 && word.find_first_not_of("01") == std::string_view::npos) {
    throw InputError(
        fmt::format("expected {} LLRs, found a string of {} bits; write each 0 as a positive "
                    "number and each 1 as a negative one, with spaces between",
                    count, word.size()));
  }
  std::vector<float> llrs;
  for_each_piece(line, kValueSeparators, [&](std::string_view field) {
    const auto llr = parse_real(field);
    if (!llr) {
      throw InputError(
          fmt::format("value {} is {}; expected {} LLRs, with 0 for a bit not received",
                      llrs.size() + 1, quote(field), count));
    }
    constexpr double kLargest = std::numeric_limits<float>::max();
    llrs.push_back(static_cast<float>(std::clamp(*llr, -kLargest, kLargest)));
  });
  return llrs;
}

std::string format_bits(std::span<const std::uint8_t> bits) {
  std::string line(bits.size(), '0');
  std::ranges::transform(bits, line.begin(), [](std::uint8_t bit) { return bit != 0 ? '1' : '0'; });
  return line;
}

std::vector<std::uint8_t> decisions_of(std::span<const float> llrs) {
  std::vector<std::uint8_t> bits(llrs.size());
  std::ranges::transform(llrs, bits.begin(), [](float llr) { return llr < 0 ? 1 : 0; });
  return bits;
}

void negate_llrs(std::span<float> llrs) {
  std::ranges::transform(llrs, llrs.begin(), [](float llr) { return 0 - llr; });
}

}  // namespace spat
