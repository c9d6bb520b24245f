#include "spat/link.hpp"

#include <fmt/format.h>

#include "spat/error.hpp"

namespace spat {

std::string modulation_name(const Link& link) {
  if (link.bits_per_symbol <= 2) {
    return link.bits_per_symbol == 1 ? "bpsk" : "qpsk";
  }
  return fmt::format("{}qam", 1 << link.bits_per_symbol);
}

std::string_view name_of(Channel channel) {
  return channel == Channel::kAwgn ? "awgn" : "rayleigh";
}

std::string describe(const Link& link) {
  return fmt::format("{}, {}", modulation_name(link), name_of(link.channel));
}

void validate(const Link& link, int n) {
  const int bits = link.bits_per_symbol;
  if (bits < 1 || bits > 8 || (bits > 1 && bits % 2 != 0)) {
    throw InputError(fmt::format("no modulation has {} bits a symbol; use 1, 2, 4, 6 or 8", bits));
  }
  if (const int below = n / bits * bits; below != n) {
    throw InputError(fmt::format(
        "{} has {} bits a symbol, and n is {}; n must be a multiple of {}, such as {} or {}",
        modulation_name(link), bits, n, bits, below != 0 ? below : bits,
        below != 0 ? below + bits : 2 * bits));
  }
}

}  // namespace spat
