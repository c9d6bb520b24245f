#include <fmt/format.h>

#include <utility>

#include "spat/code.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<std::uint8_t> encode_codeword(const Code& code, std::span<const std::uint8_t> bits) {
  if (std::cmp_not_equal(bits.size(), code.k())) {
    throw InputError(fmt::format("expected {} information bits, got {}", code.k(), bits.size()));
  }
  const MotherCode& mother = code.mother();
  std::vector<std::uint8_t> codeword(mother.length());
  for (int bit = 0; bit < code.k(); ++bit) {
    if (bits[bit] > 1) {
      throw InputError(fmt::format("information bit {} is {}; use 0 or 1", bit, bits[bit]));
    }
    codeword[code.information()[bit]] = bits[bit];
  }
  for (const EncodingStep& step : mother.encoding) {
    const int first = step.column * mother.lifting;
    for (const Circulant term : step.terms) {
      for (int index = 0; index < mother.lifting; ++index) {
        codeword[first + index] ^= codeword[mother.position(term, index)];
      }
    }
  }
  return codeword;
}

std::vector<std::uint8_t> encode(const Code& code, std::span<const std::uint8_t> bits) {
  const std::vector<std::uint8_t> codeword = encode_codeword(code, bits);
  std::vector<std::uint8_t> sent;
  sent.reserve(code.n());
  for (const int position : code.sent()) {
    sent.push_back(codeword[position]);
  }
  return sent;
}

}  // namespace spat
