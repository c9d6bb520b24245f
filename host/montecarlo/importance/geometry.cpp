#include "host/montecarlo/importance/geometry.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "host/backend/bias.hpp"
#include "host/backend/symbols.hpp"
#include "spat/limits.hpp"

namespace spat::importance {
namespace {

/// An alist often holds a quasi-cyclic code, and does not say so.
int period_of(const MotherCode& mother) {
  if (mother.lifting > 1) {
    return mother.lifting;
  }
  const auto hash_of = [](const std::vector<Circulant>& row, int period) {
    std::uint64_t hash = 0;
    for (const auto [column, shift] : row) {
      hash += philox::mix(column - column % period + (column + 1) % period + 1);
    }
    return hash;
  };
  std::unordered_set<std::uint64_t> rows;
  for (const auto& row : mother.rows) {
    rows.insert(hash_of(row, 1));
  }
  for (int period = std::min(mother.columns, limits::kLifting); period > 1; --period) {
    if (mother.columns % period == 0 && std::ranges::all_of(mother.rows, [&](const auto& row) {
          return rows.contains(hash_of(row, period));
        })) {
      return period;
    }
  }
  return 1;
}

}  // namespace

Geometry::Geometry(const System& system)
    : system_(system),
      checks_of_(graph().checks.transposed(graph().variables())),
      period_(period_of(system.code().mother())),
      places_(system.code().mother().length()),
      copies_(places_.size()) {
  require_biasable(system);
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
  for (int by = 0; by < period_; ++by) {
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
  // Each member of the first block in turn is rotated to that block's start.
  const int block = std::ranges::min(positions) / period_;
  std::uint64_t least = ~std::uint64_t{0};
  for (const int anchor : positions) {
    if (anchor / period_ == block) {
      std::uint64_t hash = 0;
      for (const int position : positions) {
        hash += philox::mix(rotated(position, period_ - anchor % period_) + 1);
      }
      least = std::min(least, hash);
    }
  }
  return least;
}

}  // namespace spat::importance
