#include "host/search/block_slots.hpp"

#include <algorithm>
#include <utility>

namespace spat {

BlockSlots::BlockSlots(const Code& start, bool keep_information) : start_(start) {
  const MotherCode& mother = start.mother();
  const std::vector<int> copies = start.last_transmission().copies();
  for (int block = 0; block < mother.columns; ++block) {
    Slot slot{.block = block, .offsets = {}};
    bool whole = true;
    for (int offset = 0; offset < start.capacity(block); ++offset) {
      const int count = copies[block * mother.lifting + offset];
      slot.offsets.insert(slot.offsets.end(), count, offset);
      whole = whole && count > 0;
    }
    const bool kept = keep_information && mother.systematic[block] > 0;
    if (kept || start.capacity(block) < mother.lifting) {
      fixed_.push_back(std::move(slot));
    } else {
      (whole ? sent_ : punctured_).push_back(std::move(slot));
    }
  }
  std::ranges::stable_partition(punctured_, [](const Slot& slot) { return slot.offsets.empty(); });
}

std::vector<int> BlockSlots::blocks_of(const std::vector<Slot>& slots) {
  std::vector<int> blocks(slots.size());
  std::ranges::transform(slots, blocks.begin(), &Slot::block);
  return blocks;
}

void BlockSlots::swap_blocks(std::size_t punctured_entry, std::size_t sent_entry) {
  std::swap(punctured_.at(punctured_entry).block, sent_.at(sent_entry).block);
}

Code BlockSlots::code() const {
  std::vector<int> positions;
  positions.reserve(start_.n());
  for (const auto* slots : {&punctured_, &sent_, &fixed_}) {
    for (const Slot& slot : *slots) {
      for (const int offset : slot.offsets) {
        positions.push_back(slot.block * start_.mother().lifting + offset);
      }
    }
  }
  return start_.with_last_transmission(
      in_order_of(start_.sent(start_.transmissions() - 1), std::move(positions)));
}

}  // namespace spat
