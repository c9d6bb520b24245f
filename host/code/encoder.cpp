#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "spat/code.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<std::uint8_t> encode_codeword(const Code& code, std::span<const std::uint8_t> bits) {
  if (std::cmp_not_equal(bits.size(), code.k())) {
    throw InputError(fmt::format("expected {} information bits, got {}", code.k(), bits.size()));
  }
  const MotherCode& mother = code.mother();
  std::vector<std::uint8_t> codeword(mother.length() + mother.scratch);
  for (int bit = 0; bit < code.k(); ++bit) {
    if (bits[bit] > 1) {
      throw InputError(fmt::format("information bit {} is {}; use 0 or 1", bit, bits[bit]));
    }
    codeword[code.information()[bit]] = bits[bit];
  }
  for (int step = 0; step < mother.encoding.size(); ++step) {
    std::uint8_t sum = 0;
    for (const int term : mother.encoding[step].subspan(1)) {
      sum ^= codeword[term];
    }
    codeword[mother.encoding[step].front()] = sum;
  }
  codeword.resize(mother.length());
  return codeword;
}

std::vector<int> channel_order(const Code& code, const Link& link) {
  std::vector<int> order;
  order.reserve(code.all_bits());
  for (int transmission = 0; transmission < code.transmissions(); ++transmission) {
    validate(link, code.n(transmission));
    const int symbols = code.n(transmission) / link.bits_per_symbol;
    for (int symbol = 0; symbol < symbols; ++symbol) {
      for (int bit = 0; bit < link.bits_per_symbol; ++bit) {
        order.push_back(code.sent(transmission)[bit * symbols + symbol]);
      }
    }
  }
  return order;
}

std::vector<std::uint8_t> encode(const Code& code, std::span<const std::uint8_t> bits,
                                 const Link& link) {
  const std::vector<std::uint8_t> codeword = encode_codeword(code, bits);
  const std::vector<int> order = channel_order(code, link);
  std::vector<std::uint8_t> sent(order.size());
  std::ranges::transform(order, sent.begin(), [&](int position) { return codeword[position]; });
  return sent;
}

}  // namespace spat
