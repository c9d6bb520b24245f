#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <utility>

#include "spat/code.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

// TS 38.212 clause 5.3.2 leaves the first two blocks out of the circular buffer.
constexpr std::array kStandardPuncturedBlocks{0, 1};

// k0 / Z of TS 38.212 Table 5.4.2.1-2, for the full buffer.
constexpr std::array<std::array<int, 4>, 2> kStartBlocks{{{0, 17, 33, 56}, {0, 13, 25, 43}}};

std::shared_ptr<const MotherCode> choose_mother(const CodeSize& size) {
  const int least = size.matrix ? 0 : 1;
  const int most = size.matrix ? size.matrix->systematic_length() : limits::kInformationBits;
  if (size.k < least || size.k > most) {
    throw InputError(fmt::format("k = {} is out of range; use 1 to {}", size.k, most));
  }
  if (size.n < least || size.n > limits::kSentBits) {
    throw InputError(fmt::format("n = {} is out of range; use 1 to {}", size.n, limits::kSentBits));
  }
  if (size.matrix) {
    return size.matrix;
  }
  const int graph = size.base_graph != 0 ? size.base_graph : standard_base_graph(size.k, size.n);
  const int standard = standard_lifting(graph, size.k);
  auto mother = nr_mother_code(graph, size.lifting != 0 ? size.lifting : standard);
  if (size.k > mother->systematic_length()) {
    throw InputError(fmt::format(
        "lifting size {} holds {} information bits in base graph {}, not k = {}; use a larger "
        "one, such as {}",
        mother->lifting, mother->systematic_length(), graph, size.k, standard));
  }
  return mother;
}

/// The code of this size, with a pattern that is yet to be chosen. The last systematic positions
/// are the fillers.
Code shortened_code(const CodeSize& size) {
  auto mother = choose_mother(size);
  int fillers = size.k != 0 ? mother->systematic_length() - size.k : 0;
  std::vector<int> information;
  for (int block = mother->systematic_columns - 1; block >= 0; --block) {
    const int dropped = mother->is_systematic_block(block) ? std::min(fillers, mother->lifting) : 0;
    fillers -= dropped;
    for (int offset = mother->systematic[block] - dropped - 1; offset >= 0; --offset) {
      information.push_back(block * mother->lifting + offset);
    }
  }
  if (fillers != 0) {
    throw InputError(
        fmt::format("this matrix can be shortened to k = {}, and no further", information.size()));
  }
  std::ranges::reverse(information);
  std::vector sent{information.front()};
  return {std::move(mother), std::move(information), std::move(sent)};
}

void check_blocks(const MotherCode& mother, std::span<const int> blocks) {
  for (const int block : blocks) {
    if (block < 0 || block >= mother.columns) {
      throw InputError(
          fmt::format("this code has no block {}; use 0 to {}", block, mother.columns - 1));
    }
  }
}

std::vector<int> blocks_without(const MotherCode& mother, std::span<const int> punctured) {
  check_blocks(mother, punctured);
  std::vector<int> blocks(mother.columns);
  std::iota(blocks.begin(), blocks.end(), 0);
  for (const int block : punctured) {
    blocks[block] = -1;
  }
  std::erase(blocks, -1);
  return blocks;
}

/// Reads n positions from the blocks in turn, or for an n of 0, each once. It skips fillers, and
/// positions from `end` on.
std::vector<int> read_circular_buffer(const Code& code, std::span<const int> blocks, int n,
                                      int end = std::numeric_limits<int>::max()) {
  check_blocks(code.mother(), blocks);
  std::vector<int> buffer;
  for (const int block : blocks) {
    const int first = block * code.mother().lifting;
    for (int position = first; position < std::min(first + code.capacity(block), end); ++position) {
      buffer.push_back(position);
    }
  }
  if (buffer.empty()) {
    throw InputError("that leaves nothing to send; puncture fewer blocks, or use a larger buffer");
  }
  std::vector<int> sent(n != 0 ? n : buffer.size());
  for (std::size_t bit = 0; bit < sent.size(); ++bit) {
    sent[bit] = buffer[bit % buffer.size()];
  }
  return sent;
}

std::vector<int> read_version(const Code& code, int n, int version, int buffer_bits) {
  if (version < 0 || version > 3) {
    throw InputError(fmt::format("there is no redundancy version {}; use 0 to 3", version));
  }
  const MotherCode& mother = code.mother();
  std::vector<int> blocks = standard_block_order(mother);
  const auto whole = std::ssize(blocks) * mother.lifting;
  const auto size = buffer_bits != 0 ? std::min<std::int64_t>(buffer_bits, whole) : whole;
  const auto start = mother.is_5g() ? kStartBlocks[mother.base_graph - 1][version] * size / whole
                                    : version * size / 4 / mother.lifting;
  std::ranges::rotate(blocks, blocks.begin() + start);
  return read_circular_buffer(code, blocks, n, buffer_end(mother, buffer_bits));
}

}  // namespace

Code standard_code(const CodeSize& size, int redundancy_version, int buffer_bits) {
  const Code code = shortened_code(size);
  return code.with_sent(read_version(code, size.n, redundancy_version, buffer_bits));
}

std::vector<int> redundancy_version(const Code& code, int version, int buffer_bits, int n) {
  return read_version(code, n != 0 ? n : code.n(), version, buffer_bits);
}

int usual_redundancy_version(int transmission) {
  constexpr std::array kOrder{0, 2, 3, 1};  // TS 38.214 Table 5.1.2.1-2
  return kOrder.at(transmission % kOrder.size());
}

int buffer_length(const MotherCode& mother, int buffer_bits) {
  return std::min(buffer_bits,
                  static_cast<int>(standard_block_order(mother).size()) * mother.lifting);
}

int buffer_end(const MotherCode& mother, int buffer_bits) {
  if (buffer_bits < 0) {
    throw InputError("a circular buffer cannot have fewer than 0 bits");
  }
  const std::vector<int> blocks = standard_block_order(mother);
  const int block = buffer_bits / mother.lifting;
  return buffer_bits == 0 || block >= std::ssize(blocks)
             ? mother.length()
             : blocks[block] * mother.lifting + buffer_bits % mother.lifting;
}

Code first_bits_code(const CodeSize& size, std::span<const int> punctured_blocks) {
  const Code code = shortened_code(size);
  return code.with_sent(
      read_circular_buffer(code, blocks_without(code.mother(), punctured_blocks), size.n));
}

Code block_order_code(const CodeSize& size, std::span<const int> blocks) {
  const Code code = shortened_code(size);
  return code.with_sent(read_circular_buffer(code, blocks, size.n));
}

std::vector<int> in_order_of(std::span<const int> model, std::vector<int> positions) {
  std::ranges::sort(positions);
  if (std::ranges::is_sorted(model)) {
    return positions;
  }
  std::vector<int> unplaced(std::max(positions.back(), std::ranges::max(model)) + 1);
  for (const int position : positions) {
    ++unplaced[position];
  }
  constexpr int kFree = -1;
  std::vector<int> ordered;
  for (const int position : model) {
    ordered.push_back(unplaced[position]-- > 0 ? position : kFree);
  }
  auto place = ordered.begin();
  for (const int position : positions) {
    if (unplaced[position]-- > 0) {
      place = std::find(place, ordered.end(), kFree);
      *place = position;
    }
  }
  return ordered;
}

Code in_block_order(const Code& code, std::span<const int> blocks) {
  const std::vector<int>& copies = code.copies(code.transmissions() - 1);
  const int lifting = code.mother().lifting;
  std::vector<int> open;
  for (const int block : blocks) {
    for (int position = block * lifting; position < (block + 1) * lifting; ++position) {
      open.push_back(position);
    }
  }
  std::vector<int> positions;
  for (int copy = 0; !open.empty(); ++copy) {
    std::erase_if(open, [&](int position) { return copies[position] == copy; });
    positions.insert(positions.end(), open.begin(), open.end());
  }
  return code.with_last_transmission(std::move(positions));
}

std::vector<int> block_order_of(const Code& code) {
  const std::vector<int>& sent = code.sent(code.transmissions() - 1);
  std::vector<int> blocks = blocks_without(code.mother(), {});
  if (!std::ranges::is_sorted(sent)) {
    std::vector<int> starts(blocks.size(), code.n());
    for (int place = code.n() - 1; place >= 0; --place) {
      starts[sent[place] / code.mother().lifting] = place;
    }
    std::ranges::stable_sort(blocks, {}, [&](int block) { return starts[block]; });
  }
  return blocks;
}

std::vector<int> standard_block_order(const MotherCode& mother) {
  return blocks_without(mother, mother.is_5g() ? std::span<const int>(kStandardPuncturedBlocks)
                                               : mother.matrix.punctured_blocks);
}

}  // namespace spat
