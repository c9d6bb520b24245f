#include "host/montecarlo/importance/geometry.hpp"

#include <algorithm>
#include <utility>

#include "host/backend/bias.hpp"
#include "host/backend/symbols.hpp"

namespace spat::importance {

Geometry::Geometry(const System& system)
    : system_(system),
      checks_of_(graph().checks.transposed(graph().variables())),
      symmetry_(symmetry_of(system.code().mother())),
      slots_(symmetry_.cycles.size()),
      places_(system.code().mother().length()),
      copies_(places_.size()) {
  require_biasable(system);
  for (int slot = 0; slot < length(); ++slot) {
    slots_[position_at(slot)] = slot;
  }
  const std::vector<Symbol> symbols = symbols_of(system);
  if (symbols.empty()) {
    copies_ = system.code().copies();
    for (std::uint32_t position = 0; position < places_.size(); ++position) {
      places_[position].axis = position;
      if (copies_[position] != 0) {
        axes_.push_back(position);
      }
    }
  }
  const std::uint32_t bits = system.link.bits_per_dimension();
  for (std::uint32_t axis = 0; axis < 2 * symbols.size(); ++axis) {
    axes_.push_back(axis);
    for (std::uint32_t bit = 0; bit < bits; ++bit) {
      const int position = symbols[axis / 2].positions.at(axis % 2).at(bit);
      if (std::exchange(copies_[position], 1) == 0) {
        places_[position] = {.axis = axis, .bit = bit};
      }
    }
  }
  for (const std::uint32_t axis : axes_) {
    if (quads_.empty() || quads_.back() != axis / 4) {
      quads_.push_back(axis / 4);
    }
  }
}

bool Geometry::takes_push(std::span<const Member> set, std::size_t member, int by) const {
  const int position = rotated(set[member].position, by);
  const auto shares_axis = [&](const Member& earlier) {
    const int other = rotated(earlier.position, by);
    return is_sent(other) && places_[other].axis == places_[position].axis;
  };
  return is_sent(position) && (system_.link.bits_per_dimension() == 1 ||
                               std::ranges::none_of(set.first(member), shares_axis));
}

std::vector<Rotations> Geometry::rotations_of(std::span<const Member> set) const {
  constexpr int kFiller = -1;
  const auto kinds_at = [&](int by) {
    std::vector<int> kinds(set.size());
    for (std::size_t member = 0; member < set.size(); ++member) {
      const int position = rotated(set[member].position, by);
      if (system_.code().is_filler(position)) {
        kinds[member] = kFiller;
      } else if (takes_push(set, member, by)) {
        kinds[member] =
            kMostBitsPerAxis * copies_[position] + static_cast<int>(places_[position].bit);
      }
    }
    return kinds;
  };
  std::vector<Rotations> runs;
  const std::vector<int> first = kinds_at(0);
  std::vector<int> before;
  for (int by = 0; by < period(); ++by) {
    std::vector<int> kinds = kinds_at(by);
    if (std::ranges::count(kinds, kFiller) == 0) {
      if (kinds != before) {
        runs.push_back({.first = by});
      }
      ++runs.back().count;
    }
    before = std::move(kinds);
  }
  if (runs.size() > 1 && before == first) {
    runs.front() = {.first = runs.back().first, .count = runs.front().count + runs.back().count};
    runs.pop_back();
  }
  return runs;
}

std::uint64_t Geometry::class_of(std::span<const int> positions) const {
  // Each member of the first cycle in turn is rotated to that cycle's start.
  const int cycle =
      slot_of(std::ranges::min(positions, {}, [&](int one) { return slot_of(one); })) / period();
  std::uint64_t least = ~std::uint64_t{0};
  for (const int anchor : positions) {
    if (slot_of(anchor) / period() == cycle) {
      std::uint64_t hash = 0;
      for (const int position : positions) {
        hash += philox::mix(rotated(position, period() - slot_of(anchor) % period()) + 1);
      }
      least = std::min(least, hash);
    }
  }
  return least;
}

}  // namespace spat::importance
