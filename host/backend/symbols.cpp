#include "host/backend/symbols.hpp"

#include <algorithm>

namespace spat {
namespace {

std::vector<Symbol> qam_symbols(const System& system) {
  const Link& link = system.link;
  const std::vector<int> order = channel_order(system.code(), link);
  std::vector<Symbol> symbols(order.size() / link.bits_per_symbol);
  for (std::uint32_t number = 0; number < symbols.size(); ++number) {
    symbols[number] = {.number = number, .weight = precision_per_snr(link.bits_per_dimension())};
    for (int bit = 0; bit < link.bits_per_symbol; ++bit) {
      symbols[number].positions.at(bit % 2).at(bit / 2) =
          order[number * link.bits_per_symbol + bit];
    }
  }
  return symbols;
}

// BPSK is keyed by position, so that rival patterns meet the same noise. Each further copy of a
// position counts on from a multiple of this.
std::uint32_t copy_stride(const Code& code) { return (code.mother().length() + 3) / 4 * 4; }

std::vector<Symbol> fading_symbols(const System& system) {
  // That keeps the numbers within the counter.
  constexpr std::uint32_t kKeyedCopies = 256;
  const std::uint32_t stride = copy_stride(system.code());
  std::vector<std::uint32_t> copies(stride);
  std::uint32_t unkeyed = kKeyedCopies * stride;
  std::vector<Symbol> symbols;
  for (const int position : channel_order(system.code(), system.link)) {
    const std::uint32_t copy = copies[position]++;
    symbols.push_back({.number = copy < kKeyedCopies ? copy * stride + position : unkeyed++,
                       .weight = 1,
                       .positions = {{{position}}}});
  }
  std::ranges::sort(symbols, {}, &Symbol::number);
  return symbols;
}

/// Without fading, the copies within one transmission act as one stronger symbol.
std::vector<Symbol> harq_symbols(const Code& code) {
  std::vector<Symbol> symbols;
  symbols.reserve(code.transmissions() * std::min(code.n(), code.mother().length()));
  for (int transmission = 0; transmission < code.transmissions(); ++transmission) {
    const std::vector<int>& copies = code.copies(transmission);
    for (int position = 0; position < std::ssize(copies); ++position) {
      if (copies[position] != 0) {
        symbols.push_back({.number = transmission * copy_stride(code) + position,
                           .weight = static_cast<float>(copies[position]),
                           .positions = {{{position}}}});
      }
    }
  }
  return symbols;
}

}  // namespace

Modulation modulation_of(const Link& link) {
  return {.axes = static_cast<std::uint32_t>(link.dimensions()),
          .bits_per_axis = static_cast<std::uint32_t>(link.bits_per_dimension()),
          .fades = link.channel == Channel::kRayleigh,
          .max_log = link.demapper == Demapper::kMaxLog};
}

std::vector<Symbol> symbols_of(const System& system) {
  if (system.link.bits_per_symbol > 1) {
    return qam_symbols(system);
  }
  if (system.link.channel == Channel::kRayleigh) {
    return fading_symbols(system);
  }
  return system.code().transmissions() > 1 ? harq_symbols(system.code()) : std::vector<Symbol>();
}

}  // namespace spat
