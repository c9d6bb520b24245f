#include "host/backend/bias.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "spat/error.hpp"

namespace spat {
namespace {

/// Hands each member to `single` or to `list`.
template <class AnyBias, class Single, class List>
void for_each_member(AnyBias& bias, const Single& single, const List& list) {
  auto& [tilt, lotteries, period, sets, pushes, places] = bias;
  single(tilt);
  single(lotteries);
  single(period);
  list(sets);
  list(pushes);
  list(places);
}

}  // namespace

std::vector<std::uint8_t> bytes_of(const Bias& bias) {
  std::vector<std::uint8_t> bytes;
  const auto write = [&](const auto* items, std::size_t count) {
    const auto* const first = reinterpret_cast<const std::uint8_t*>(items);
    bytes.insert(bytes.end(), first, first + count * sizeof(*items));
  };
  for_each_member(
      bias, [&](const auto& item) { write(&item, 1); },
      [&](const auto& items) {
        const std::uint64_t count = items.size();
        write(&count, 1);
        write(items.data(), count);
      });
  return bytes;
}

Bias bias_from(std::span<const std::uint8_t> bytes) {
  const auto read = [&](auto* items, std::size_t count) {
    std::ranges::copy(bytes.first(count * sizeof(*items)), reinterpret_cast<std::uint8_t*>(items));
    bytes = bytes.subspan(count * sizeof(*items));
  };
  Bias bias;
  for_each_member(
      bias, [&](auto& item) { read(&item, 1); },
      [&](auto& items) {
        std::uint64_t count = 0;
        read(&count, 1);
        items.resize(count);
        read(items.data(), count);
      });
  return bias;
}

void require_biasable(const System& system) {
  if (system.link.channel != Channel::kAwgn) {
    throw InputError(
        "importance sampling does not serve --channel rayleigh; use awgn, or plain counts");
  }
  if (system.code_blocks() > 1) {
    throw InputError(fmt::format(
        "importance sampling serves one code block, and this transport block has {}; use plain "
        "counts, or give --k {} --n {} for the rate of one",
        system.code_blocks(), system.code().k(), system.code().n()));
  }
  if (system.code().transmissions() > 1) {
    throw InputError(
        "importance sampling does not serve HARQ; give --retransmit none, or use plain counts");
  }
}

}  // namespace spat
