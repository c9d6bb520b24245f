#include <fmt/format.h>

#include <algorithm>
#include <array>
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
  if (size.k < 1 || size.k > limits::kInformationBits) {
    throw InputError(
        fmt::format("k = {} is out of range; use 1 to {}", size.k, limits::kInformationBits));
  }
  if (size.n < 1 || size.n > limits::kSentBits) {
    throw InputError(fmt::format("n = {} is out of range; use 1 to {}", size.n, limits::kSentBits));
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

void check_blocks(const MotherCode& mother, std::span<const int> blocks) {
  for (const int block : blocks) {
    if (block < 0 || block >= mother.columns) {
      throw InputError(fmt::format("base graph {} has no block {}; use 0 to {}", mother.base_graph,
                                   block, mother.columns - 1));
    }
  }
}

std::vector<int> blocks_without(const MotherCode& mother, std::span<const int> punctured) {
  check_blocks(mother, punctured);
  std::vector<int> blocks(mother.columns);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::erase_if(blocks, [&](int block) { return std::ranges::count(punctured, block) != 0; });
  return blocks;
}

Code read_circular_buffer(std::shared_ptr<const MotherCode> mother, const CodeSize& size,
                          std::span<const int> blocks) {
  check_blocks(*mother, blocks);
  std::vector<int> buffer;
  for (const int block : blocks) {
    for (int position = block * mother->lifting; position < (block + 1) * mother->lifting;
         ++position) {
      if (position < size.k || position >= mother->systematic_length()) {
        buffer.push_back(position);
      }
    }
  }
  if (buffer.empty()) {
    throw InputError("the punctured blocks leave nothing to send; puncture fewer");
  }
  std::vector<int> sent(size.n);
  for (std::size_t bit = 0; bit < sent.size(); ++bit) {
    sent[bit] = buffer[bit % buffer.size()];
  }
  std::vector<int> information(size.k);
  std::iota(information.begin(), information.end(), 0);
  return {std::move(mother), std::move(information), std::move(sent)};
}

}  // namespace

Code standard_code(const CodeSize& size, int redundancy_version) {
  if (redundancy_version < 0 || redundancy_version > 3) {
    throw InputError(
        fmt::format("there is no redundancy version {}; use 0 to 3", redundancy_version));
  }
  auto mother = choose_mother(size);
  std::vector<int> blocks = standard_block_order(*mother);
  std::ranges::rotate(blocks,
                      blocks.begin() + kStartBlocks[mother->base_graph - 1][redundancy_version]);
  return read_circular_buffer(std::move(mother), size, blocks);
}

Code first_bits_code(const CodeSize& size, std::span<const int> punctured_blocks) {
  const auto mother = choose_mother(size);
  return read_circular_buffer(mother, size, blocks_without(*mother, punctured_blocks));
}

Code block_order_code(const CodeSize& size, std::span<const int> blocks) {
  return read_circular_buffer(choose_mother(size), size, blocks);
}

std::vector<int> standard_block_order(const MotherCode& mother) {
  return blocks_without(mother, kStandardPuncturedBlocks);
}

}  // namespace spat
