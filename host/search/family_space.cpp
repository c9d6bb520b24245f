#include "host/search/family_space.hpp"

#include <algorithm>
#include <utility>

namespace spat {
namespace {

bool send_alike(const Design& one, const Design& other) {
  return std::ranges::equal(one.patterns, other.patterns, {}, &BlockPattern::sent,
                            &BlockPattern::sent);
}

}  // namespace

Design FamilySpace::start() const {
  Design design{.decoder = standards_.front().decoder,
                .block_order = standard_block_order(standards_.front().code().mother()),
                .order_matters = link().bits_per_dimension() > 1};
  for (const System& system : standards_) {
    design.patterns.push_back(BlockPattern::of(system.code()));
  }
  return design;
}

Rival FamilySpace::systems(const Design& design) const {
  Rival systems;
  for (const System& standard : standards_) {
    systems.emplace_back(block_order_code(size_of(standard.code()), design.block_order),
                         design.decoder, standard.link);
  }
  return systems;
}

std::size_t FamilySpace::cut(Design& design) const {
  const std::vector<int>& order = design.block_order;
  std::size_t reach = 0;
  for (std::size_t code = 0; code < standards_.size(); ++code) {
    BlockPattern& pattern = design.patterns[code];
    if (std::ranges::all_of(order, [&](int block) { return pattern.capacity(block) == 0; })) {
      return 0;
    }
    std::ranges::fill(pattern.sent, 0);
    std::size_t place = 0;
    for (int left = standards_[code].code().n(); left > 0; ++place) {
      const int block = order[place % order.size()];
      const int bits = std::min(left, pattern.capacity(block));
      pattern.sent[block] += bits;
      left -= bits;
    }
    reach = std::max(reach, std::min(place, order.size()));
  }
  return reach;
}

bool FamilySpace::move(Design& design, bool Vary::* kind, Rng& rng) const {
  const Design before = design;
  std::vector<int>& order = design.block_order;
  const std::size_t reach = cut(design);
  if (kind == &Vary::order) {
    move_item(std::span(order).first(reach), rng);
    return cut(design) != 0 && send_alike(design, before);
  }
  const int place = rng.below(reach);
  const int block = rng.below(design.patterns.front().mother->columns);
  const auto now = std::ranges::find(order, block);
  if (rng.chance(0.5)) {
    const int displaced = std::exchange(order[place], block);
    if (now != order.end()) {
      *now = displaced;
    }
  } else if (now == order.end()) {
    order.insert(order.begin() + place, block);
  } else {
    // The block goes to a place that some code reaches, to the end, or out.
    order.erase(now);
    if (rng.chance(0.9)) {
      order.insert(rng.chance(0.8) ? order.begin() + place : order.end(), block);
    }
  }
  return cut(design) != 0 && !send_alike(design, before);
}

std::vector<int> FamilySpace::tidy_order(Design design) const {
  // The blocks that the standard never sends come last.
  const std::vector<int> usual = start().block_order;
  const auto rank = [&](int block) {
    return std::pair(!std::ranges::binary_search(usual, block), block);
  };
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t place = 1; place < design.block_order.size(); ++place) {
      Design next = design;
      std::swap(next.block_order[place - 1], next.block_order[place]);
      if (rank(next.block_order[place - 1]) < rank(next.block_order[place]) && cut(next) != 0 &&
          send_alike(next, design)) {
        design = std::move(next);
        changed = true;
      }
    }
  }
  return design.block_order;
}

}  // namespace spat
