#include "host/surrogate/protograph.hpp"

#include <algorithm>

namespace spat {

// The interleaver of TS 38.212 clause 5.4.2.2 gives each level an equal stretch of a transmission.

std::vector<LevelCounts> levels_of(const Code& code, const Link& link) {
  if (link.bits_per_dimension() == 1) {
    return {};
  }
  std::vector<LevelCounts> levels(code.mother().columns);
  for (int transmission = 0; transmission < code.transmissions(); ++transmission) {
    const int stretch = code.n(transmission) / link.bits_per_dimension();
    for (int place = 0; place < code.n(transmission); ++place) {
      ++levels[code.sent(transmission)[place] / code.mother().lifting][place / stretch];
    }
  }
  return levels;
}

std::vector<LevelCounts> levels_of(const BlockPattern& pattern, std::span<const int> order,
                                   const Link& link) {
  if (link.bits_per_dimension() == 1) {
    return {};
  }
  std::vector<LevelCounts> levels(pattern.sent.size());
  const int n = pattern.n();
  const int stretch = n / link.bits_per_dimension();
  const std::size_t blocks = order.empty() ? levels.size() : order.size();
  int level = 0;
  for (int copy = 0, place = 0; place < n; ++copy) {
    for (std::size_t rank = 0; rank < blocks; ++rank) {
      const int block = order.empty() ? static_cast<int>(rank) : order[rank];
      const int capacity = pattern.capacity(block);
      for (int left = std::min(pattern.sent[block] - copy * capacity, capacity); left > 0;) {
        level += place == (level + 1) * stretch ? 1 : 0;
        const int bits = std::min(left, (level + 1) * stretch - place);
        levels[block][level] += bits;
        place += bits;
        left -= bits;
      }
    }
  }
  return levels;
}

Protograph::Protograph(const BlockPattern& pattern, const Decoder& decoder,
                       std::span<const LevelCounts> levels)
    : blocks(pattern.sent.size()) {
  const MotherCode& mother = *pattern.mother;
  const double share_of_a_bit = 1.0 / pattern.k();
  for (int index = 0; index < std::ssize(blocks); ++index) {
    Block& block = blocks[index];
    const int capacity = pattern.capacity(index);
    const int sent = pattern.sent[index];
    block.information =
        index < mother.systematic_columns ? pattern.information[index] * share_of_a_bit : 0;
    block.fillers = 1 - static_cast<double>(capacity) / mother.lifting;
    if (sent == 0) {
      continue;
    }
    block.copies = sent / capacity;
    block.more = static_cast<double>(sent % capacity) / capacity;
    if (!levels.empty()) {
      std::ranges::transform(levels[index], block.levels.begin(), [&](int bits) {
        return static_cast<float>(bits) / static_cast<float>(sent);
      });
    }
  }
  const std::vector<int> leaves = pattern.leaves();
  rows.reserve(leaves.size());
  edges.reserve(mother.ones() / mother.lifting);
  for (const int row : complete_layer_order(decoder.layer_order, static_cast<int>(leaves.size()))) {
    if (!pattern.keeps(leaves[row])) {
      continue;
    }
    const auto first = static_cast<int>(edges.size());
    for (const Circulant circulant : mother.rows[row]) {
      if (circulant.column != leaves[row] && blocks[circulant.column].fillers < 1) {
        edges.push_back(circulant.column);
      }
    }
    rows.push_back({.first_edge = first,
                    .degree = static_cast<int>(edges.size()) - first,
                    .leaf = leaves[row],
                    .number = row});
  }
}

}  // namespace spat
