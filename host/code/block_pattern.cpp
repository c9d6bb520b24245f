#include "spat/block_pattern.hpp"

#include <algorithm>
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

/// Brings the bits sent to n at the end of the codeword, as a circular buffer would.
void settle(BlockPattern& pattern, int n) {
  const int blocks = pattern.mother->columns;
  int missing = n - pattern.n();
  const auto add = [&](int block, int bits) {
    pattern.sent[block] += bits;
    missing -= bits;
  };
  for (int block = blocks - 1; missing < 0; --block) {
    add(block, std::max(missing, -pattern.sent[block]));
  }
  for (int block = pattern.mother->systematic_columns; block < blocks; ++block) {
    add(block, std::clamp(pattern.capacity(block) - pattern.sent[block], 0, missing));
  }
  for (int block = 0; missing > 0; block = (block + 1) % blocks) {
    add(block, pattern.sent[block] > 0 ? std::min(pattern.capacity(block), missing) : 0);
  }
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
  const std::vector<int> own = leaves();
  int total = 0;
  for (std::size_t row = 0; row < own.size(); ++row) {
    const std::vector<Circulant>& entries = mother->rows[row];
    const int checks = own[row] < 0 ? lifting : std::min(sent[own[row]], lifting);
    if (checks == 0) {
      continue;
    }
    const int back = checks < lifting
                         ? lifting - std::ranges::find(entries, own[row], &Circulant::column)->shift
                         : 0;
    for (const auto [column, shift] : entries) {
      total += checks == lifting || shift < 0
                   ? std::min(checks, capacity(column))
                   : overlap((shift + back) % lifting, checks, capacity(column), lifting);
    }
  }
  return total;
}

BlockPattern BlockPattern::lifted_to(std::shared_ptr<const MotherCode> other) const {
  BlockPattern pattern = *this;
  pattern.mother = std::move(other);
  std::vector<int> fullest(information.size());
  std::iota(fullest.begin(), fullest.end(), 0);
  std::ranges::stable_sort(fullest, std::greater(), [&](int block) { return information[block]; });
  int left = k();
  for (const int block : fullest) {
    pattern.information[block] = std::min(left, pattern.mother->lifting);
    left -= pattern.information[block];
  }
  for (int block = 0; block < pattern.mother->columns; ++block) {
    const double share =
        capacity(block) > 0 ? static_cast<double>(sent[block]) / capacity(block) : 1;
    pattern.sent[block] = static_cast<int>(std::lround(share * pattern.capacity(block)));
  }
  settle(pattern, n());
  return pattern;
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
    return std::ranges::is_sorted(model.sent()) ? code()
                                                : in_block_order(code(), block_order_of(model));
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
