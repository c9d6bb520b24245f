// The layout of TS 38.212 Tables 5.3.2-2 and 5.3.2-3: a line for each block that is not empty, with
// its row, its column, and its shift for each of the eight sets of lifting sizes.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/code/formats/readers.hpp"
#include "host/code/lifting.hpp"

namespace spat::formats {
namespace {

constexpr std::size_t kSets = 8;

struct ListedBlock {
  int row;
  int column;
  std::vector<int> shifts;
};

/// Empty unless they ascend from row 0. The standard gives a row's number only on its first line.
std::vector<ListedBlock> listed_blocks(const NumberTable& table) {
  std::vector<ListedBlock> blocks;
  std::pair last(0, -1);
  for (const NumberTable::Row& line : table.rows) {
    std::vector<int> values = line.values();
    // The heading numbers the sets.
    if (blocks.empty() && values.size() == kSets) {
      continue;
    }
    if (values.size() == kSets + 1) {
      values.insert(values.begin(), last.first);
    }
    if (values.size() != kSets + 2 || !line.extras.empty() || std::ranges::min(values) < 0 ||
        std::pair(values[0], values[1]) <= last || values[0] > last.first + 1) {
      return {};
    }
    last = {values[0], values[1]};
    blocks.push_back(
        {.row = values[0], .column = values[1], .shifts = {values.begin() + 2, values.end()}});
  }
  return blocks;
}

}  // namespace

std::optional<MatrixFile> read_nr_table(const NumberTable& table, const MatrixHints& hints) {
  const std::vector<ListedBlock> blocks = listed_blocks(table);
  // As shifts, so many lines would be more rows than columns.
  if (blocks.size() <= kSets + 2) {
    return std::nullopt;
  }
  const Place first = table.place_of(table.rows.front());
  const int set = lifting_set(hints.lifting);
  if (set < 0) {
    first.refuse(
        "this lists the shifts for each set of 5G lifting sizes; add --lifting Z with one of "
        "those, such as 384");
  }
  Matrix matrix{.lifting = hints.lifting,
                .columns = std::ranges::max(blocks, {}, &ListedBlock::column).column + 1};
  check_size(first, matrix, blocks.back().row + 1, std::ssize(blocks));
  matrix.rows.resize(blocks.back().row + 1);
  for (const auto& [row, column, shifts] : blocks) {
    matrix.rows[row].push_back({.column = column, .shift = shifts[set] % hints.lifting});
  }
  return MatrixFile{.matrix = std::move(matrix),
                    .format = MatrixFormat::kQc,
                    .reading = fmt::format(
                        "list of blocks as in TS 38.212; the shifts of set {}, modulo Z", set)};
}

}  // namespace spat::formats
