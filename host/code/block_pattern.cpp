#include "spat/block_pattern.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace spat {
namespace {

/// How many of `count` offsets, from `first` on and around the block, lie below `capacity`.
int overlap(int first, int count, int capacity, int lifting) {
  const int end = first + count;
  return std::max(std::min(end, capacity) - first, 0) + std::clamp(end - lifting, 0, capacity);
}

std::vector<int> information_positions(const BlockPattern& pattern) {
  std::vector<int> positions;
  for (int block = 0; block < pattern.mother->systematic_columns; ++block) {
    for (int offset = 0; offset < pattern.information[block]; ++offset) {
      positions.push_back(block * pattern.mother->lifting + offset);
    }
  }
  return positions;
}

/// Goes on after the `earlier` bits of other transmissions.
void send_first_bits(const BlockPattern& pattern, int block, int earlier,
                     std::vector<int>& positions) {
  for (int bit = earlier; bit < pattern.sent[block]; ++bit) {
    positions.push_back(block * pattern.mother->lifting + bit % pattern.capacity(block));
  }
}

/// For another Z: the blocks in the order in which the model first sends them, and then the others.
/// Repeats follow in the same order, as from a circular buffer.
std::vector<int> in_block_order_of(const Code& model, const Code& code) {
  if (std::ranges::is_sorted(model.sent())) {
    return code.sent();
  }
  std::vector<int> ranks(model.mother().columns, model.n());
  for (int place = model.n() - 1; place >= 0; --place) {
    ranks[model.sent()[place] / model.mother().lifting] = place;
  }
  std::vector<int> copies(code.mother().length());
  std::vector<std::array<int, 3>> keys;
  for (const int position : code.sent()) {
    keys.push_back({copies[position]++, ranks[position / code.mother().lifting], position});
  }
  std::ranges::sort(keys);
  std::vector<int> positions(keys.size());
  std::ranges::transform(keys, positions.begin(), [](const auto& key) { return key.back(); });
  return positions;
}

}  // namespace

BlockPattern BlockPattern::of(const Code& code) {
  const MotherCode& mother = code.mother();
  BlockPattern pattern{.mother = code.shared_mother(), .sent = std::vector<int>(mother.columns)};
  for (int block = 0; block < mother.systematic_columns; ++block) {
    pattern.information.push_back(std::min(code.capacity(block), mother.systematic[block]));
  }
  for (int transmission = 0; transmission < code.transmissions(); ++transmission) {
    for (const int position : code.sent(transmission)) {
      ++pattern.sent[position / mother.lifting];
    }
  }
  return pattern;
}

int BlockPattern::k() const { return std::reduce(information.begin(), information.end()); }
int BlockPattern::n() const { return std::reduce(sent.begin(), sent.end()); }

int BlockPattern::edges() const {
  const int lifting = mother->lifting;
  int total = 0;
  for (int row = 0; row < std::ssize(mother->rows); ++row) {
    const int checks = leaf(row) < 0 ? lifting : std::min(sent[leaf(row)], lifting);
    if (checks == 0 || mother->rows[row].empty()) {
      continue;
    }
    const int leaf_shift = mother->rows[row].back().shift;
    for (const auto [column, shift] : mother->rows[row]) {
      total += overlap((shift - leaf_shift + lifting) % lifting, checks, capacity(column), lifting);
    }
  }
  return total;
}

Code BlockPattern::code() const {
  std::vector<int> positions;
  for (int block = 0; block < mother->columns; ++block) {
    send_first_bits(*this, block, 0, positions);
  }
  std::ranges::sort(positions);
  return {mother, information_positions(*this), std::move(positions)};
}

Code BlockPattern::code_like(const Code& model) const {
  if (model.mother().lifting != mother->lifting) {
    const Code lifted = code();
    return lifted.with_sent(in_block_order_of(model, lifted));
  }
  const BlockPattern old = of(model);
  const auto is_changed = [&](int block) {
    return sent[block] != old.sent[block] || capacity(block) != old.capacity(block);
  };
  const Code last = model.last_transmission();
  const std::vector<int> replaced = of(last).sent;
  std::vector<int> positions = last.sent();
  std::erase_if(positions, [&](int position) { return is_changed(position / mother->lifting); });
  for (int block = 0; block < mother->columns; ++block) {
    if (is_changed(block)) {
      send_first_bits(*this, block, old.sent[block] - replaced[block], positions);
    }
  }
  positions = in_order_of(last.sent(), std::move(positions));
  return information == old.information
             ? model.with_last_transmission(std::move(positions))
             : Code(mother, information_positions(*this), std::move(positions));
}

}  // namespace spat
