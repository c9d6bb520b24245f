#include "host/search/code_space.hpp"

#include <algorithm>
#include <utility>

namespace spat {
namespace {

/// A random block that passes the test, or -1.
template <class Test>
int any_block(int blocks, Rng& rng, const Test& test) {
  std::vector<int> found;
  for (int block = 0; block < blocks; ++block) {
    if (test(block)) {
      found.push_back(block);
    }
  }
  return found.empty() ? -1 : rng.one_of(found);
}

/// From a tenth of a block, whose effect can still be measured, to a whole one.
int some_bits(const BlockPattern& pattern, Rng& rng) {
  const double lifting = pattern.mother->lifting;
  return static_cast<int>(std::lround(rng.log_uniform(std::max(lifting / 10, 0.6), lifting)));
}

/// As in SPAT, blocks with fillers take no part.
bool swap_blocks(BlockPattern& pattern, Rng& rng) {
  const int blocks = pattern.mother->columns;
  const auto is_whole = [&](int block) {
    return pattern.capacity(block) == pattern.mother->lifting;
  };
  const int from =
      any_block(blocks, rng, [&](int block) { return is_whole(block) && pattern.sent[block] > 0; });
  const int to = any_block(blocks, rng, [&](int block) {
    return from >= 0 && is_whole(block) && pattern.sent[block] != pattern.sent[from];
  });
  if (to < 0) {
    return false;
  }
  std::swap(pattern.sent[from], pattern.sent[to]);
  return true;
}

bool move_bits(BlockPattern& pattern, Rng& rng) {
  const int blocks = pattern.mother->columns;
  const auto is_uneven = [&](int block) {
    return pattern.capacity(block) > 0 && pattern.sent[block] % pattern.capacity(block) != 0;
  };
  // Most blocks are best sent whole or not at all, so the others get more than their share of
  // moves.
  const auto pick = [&](const auto& test) {
    const int uneven = rng.chance(0.4) ? any_block(blocks, rng, is_uneven) : -1;
    return uneven >= 0 ? uneven : any_block(blocks, rng, test);
  };
  const bool repeats = rng.chance(0.25);
  const int from = pick([&](int block) { return pattern.sent[block] > 0; });
  const int to = pick([&](int block) {
    return pattern.capacity(block) > 0 &&
           (pattern.sent[block] >= pattern.capacity(block)) == repeats;
  });
  if (to < 0 || to == from) {
    return false;
  }
  const int spare = (pattern.sent[from] - 1) % pattern.capacity(from) + 1;
  const int room = pattern.capacity(to) - pattern.sent[to] % pattern.capacity(to);
  const int bits = std::min({spare, room, rng.chance(0.3) ? room : some_bits(pattern, rng)});
  pattern.sent[from] -= bits;
  pattern.sent[to] += bits;
  return true;
}

/// Information bits go to another block, and are sent there as often as they were here.
bool move_information(BlockPattern& pattern, Rng& rng) {
  std::vector<int>& held = pattern.information;
  const MotherCode& mother = *pattern.mother;
  const int lifting = mother.lifting;
  const auto blocks = static_cast<int>(held.size());
  const int from = any_block(
      blocks, rng, [&](int block) { return held[block] > 0 && mother.is_systematic_block(block); });
  const int to = any_block(blocks, rng, [&](int block) {
    return block != from && held[block] < lifting && mother.is_systematic_block(block);
  });
  if (from < 0 || to < 0) {
    return false;
  }
  if (rng.chance(0.4)) {
    std::swap(held[from], held[to]);
    std::swap(pattern.sent[from], pattern.sent[to]);
    return true;
  }
  const int bits = std::min(
      {held[from], lifting - held[to], rng.chance(0.3) ? lifting : some_bits(pattern, rng)});
  const auto sent = static_cast<int>(std::int64_t{pattern.sent[from]} * bits / held[from]);
  held[from] -= bits;
  held[to] += bits;
  pattern.sent[from] -= sent;
  pattern.sent[to] += sent;
  return true;
}

}  // namespace

CodeSpace::CodeSpace(System start, bool keep_information, int buffer_bits)
    : Space(start.link),
      start_(std::move(start)),
      keep_information_(keep_information),
      buffer_bits_(buffer_bits),
      ascends_(start_.code().transmissions() == 1 && std::ranges::is_sorted(start_.code().sent())) {
  const MotherCode& mother = start_.code().mother();
  if (const int earlier = start_.code().transmissions() - 1; earlier > 0) {
    earlier_ = BlockPattern::of(start_.code().first_transmissions(earlier)).sent;
  }
  if (!mother.is_5g()) {
    return;
  }
  const int k = start_.code().k();
  // Past twice the standard's size, few systematic blocks are left.
  const int most = std::max(2 * standard_lifting(mother.base_graph, k), mother.lifting);
  for (const int lifting : lifting_sizes()) {
    if (lifting * mother.systematic_columns >= k && lifting <= most) {
      mothers_.push_back(nr_mother_code(mother.base_graph, lifting));
    }
  }
}

Design CodeSpace::start() const {
  return {.patterns = {BlockPattern::of(start_.code())},
          .decoder = start_.decoder,
          .order_matters = link().bits_per_dimension() > 1};
}

Design CodeSpace::restart(const Design& start, Vary vary, Rng& rng) const {
  Design design = start;
  if (vary.lifting && rng.chance(0.8)) {
    // The smaller sizes, which waste fewer blocks, come up more often.
    const int size = std::min(rng.below(mothers_.size()), rng.below(mothers_.size()));
    design.patterns.front() = start.patterns.front().lifted_to(mothers_[size]);
  }
  return is_allowed(design.patterns.front()) ? design : start;
}

Code CodeSpace::code_of(const Design& design) const {
  const Code code = design.patterns.front().code_like(start_.code());
  return design.block_order.empty() ? code : in_block_order(code, design.block_order);
}

Rival CodeSpace::systems(const Design& design) const {
  return {System(code_of(design), design.decoder, link())};
}

Protograph CodeSpace::protograph(const Design& design, std::size_t pattern) const {
  // Only an order of whole blocks gives the levels without a look at each bit.
  if (!design.order_matters || ascends_ || (earlier_.empty() && !design.block_order.empty())) {
    return Space::protograph(design, pattern);
  }
  return {design.patterns.front(), design.decoder, levels_of(code_of(design), link())};
}

void CodeSpace::move_order(Design& design, Rng& rng) const {
  if (design.block_order.empty()) {
    design.block_order = block_order_of(start_.code());
  }
  const std::vector<int>& sent = design.patterns.front().sent;
  const auto is_sent = [&](int block) {
    return sent[block] > (earlier_.empty() ? 0 : earlier_[block]);
  };
  move_block(design.block_order, is_sent, rng);
}

bool CodeSpace::move(Design& design, bool Vary::* kind, Rng& rng) const {
  if (kind == &Vary::order) {
    move_order(design, rng);
    return true;
  }
  BlockPattern& pattern = design.patterns.front();
  std::ranges::transform(pattern.sent, earlier_, pattern.sent.begin(), std::minus());
  bool moved = false;
  if (kind == &Vary::blocks) {
    moved = swap_blocks(pattern, rng);
  } else if (kind == &Vary::bits) {
    moved = move_bits(pattern, rng);
  } else if (kind == &Vary::fillers) {
    moved = move_information(pattern, rng);
  } else {
    const auto now = std::ranges::find(mothers_, pattern.mother->lifting, &MotherCode::lifting);
    const auto next = now - mothers_.begin() + (rng.chance(0.5) ? 1 : -1);
    moved = next >= 0 && next < std::ssize(mothers_);
    pattern = moved ? pattern.lifted_to(mothers_[next]) : pattern;
  }
  std::ranges::transform(earlier_, pattern.sent, pattern.sent.begin(), std::plus());
  return moved && is_allowed(pattern);
}

bool CodeSpace::is_allowed(const BlockPattern& pattern) const {
  const MotherCode& mother = *pattern.mother;
  const int end = buffer_bits_ != 0 ? buffer_end(mother, buffer_bits_) : mother.length();
  for (int block = end / mother.lifting; block < mother.columns; ++block) {
    const int earlier = earlier_.empty() ? 0 : earlier_[block];
    if (std::min(pattern.sent[block], pattern.capacity(block)) > end - block * mother.lifting &&
        pattern.sent[block] > earlier) {
      return false;
    }
  }
  const auto systematic = std::span(pattern.sent).first(pattern.information.size());
  return !keep_information_ ||
         std::ranges::equal(systematic, pattern.information, std::greater_equal());
}

}  // namespace spat
