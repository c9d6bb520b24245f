#include "spat/link.hpp"

#include <fmt/format.h>

#include <algorithm>
#include "spat/error.hpp"

namespace spat {

std::string_view modulation_name(const Link& link) {
  const auto* row = std::ranges::find(kModulations, link.bits_per_symbol, &Name<int>::value);
  if (row == kModulations.end()) {
    throw InputError(fmt::format("no modulation has {} bits a symbol; use 1, 2, 4, 6, 8 or 10",
                                 link.bits_per_symbol));
  }
  return row->name;
}

Link simplified(Link link) {
  link.demapper = link.bits_per_dimension() > 1 ? link.demapper : Demapper::kExact;
  return link;
}

std::string describe(const Link& link) {
  return fmt::format("{}, {}{}", modulation_name(link), name_of(link.channel),
                     link.demapper == Demapper::kMaxLog ? ", max-log" : "");
}

void validate(const Link& link, int n) {
  const int bits = link.bits_per_symbol;
  const std::string_view name = modulation_name(link);
  if (const int below = n / bits * bits; below != n) {
    throw InputError(fmt::format(
        "{} has {} bits a symbol, and n is {}; n must be a multiple of {}, such as {} or {}", name,
        bits, n, bits, below != 0 ? below : bits, below != 0 ? below + bits : 2 * bits));
  }
}

}  // namespace spat
