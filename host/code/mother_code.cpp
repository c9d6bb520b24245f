#include "spat/mother_code.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "host/code/base_graphs.hpp"
#include "host/code/encoding.hpp"
#include "host/code/lifting.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

// TS 38.212 Table 5.3.2-1: set i holds the sizes kSetBases[i] * 2^j.
constexpr std::array kSetBases{2, 3, 5, 7, 9, 11, 13, 15};
constexpr int kLargestLifting = 384;

constexpr int set_of(int lifting) {
  for (int set = 0; set < std::ssize(kSetBases); ++set) {
    for (int size = kSetBases[set]; size <= kLargestLifting; size *= 2) {
      if (size == lifting) {
        return set;
      }
    }
  }
  return -1;
}

constexpr auto kLiftingSizes = [] {
  std::array<int, 51> sizes{};
  int count = 0;
  for (int size = 1; size <= kLargestLifting; ++size) {
    if (set_of(size) >= 0) {
      sizes.at(count++) = size;
    }
  }
  return sizes;
}();

void check_base_graph(int base_graph) {
  if (base_graph != 1 && base_graph != 2) {
    throw InputError(fmt::format("there is no base graph {}; use 1 or 2", base_graph));
  }
}

// Kb of TS 38.212 clause 5.2.2.
int columns_for_lifting(int base_graph, int k) {
  if (base_graph == 1) {
    return 22;
  }
  if (k > 640) {
    return 10;
  }
  if (k > 560) {
    return 9;
  }
  return k > 192 ? 8 : 6;
}

}  // namespace

std::vector<int> MotherCode::leaves_under(std::span<const int> sent) const {
  if (is_5g()) {
    return leaves;
  }
  // Once a column has one entry left, the sum of its rows names that one.
  std::vector<int> degrees(columns);
  std::vector<std::int64_t> row_sums(columns);
  for (int row = 0; row < std::ssize(rows); ++row) {
    for (const Circulant circulant : rows[row]) {
      ++degrees[circulant.column];
      row_sums[circulant.column] += row;
    }
  }
  std::vector<int> found(rows.size(), -1);
  std::vector<int> open;
  const auto look_at = [&](int column) {
    if (degrees[column] == 1 && systematic[column] == 0) {
      open.push_back(column);
    }
  };
  for (int column = 0; column < columns; ++column) {
    look_at(column);
  }
  while (!open.empty()) {
    const int column = open.back();
    open.pop_back();
    const auto row = static_cast<int>(row_sums[column]);
    // The order of checks that share bits matters, so their row cannot be shifted.
    if (std::ranges::find(rows[row], column, &Circulant::column)->shift != 0 &&
        repeats_a_block(row)) {
      continue;
    }
    found[row] = column;
    for (const Circulant circulant :
         std::span(rows[row]).first(sent[column] == 0 ? rows[row].size() : 0)) {
      --degrees[circulant.column];
      row_sums[circulant.column] -= row;
      look_at(circulant.column);
    }
  }
  return found;
}

void place_leaves(MotherCode& mother, std::vector<int> leaves) {
  mother.leaves = std::move(leaves);
  for (std::size_t number = 0; number < mother.rows.size(); ++number) {
    std::vector<Circulant>& row = mother.rows[number];
    if (const auto leaf = std::ranges::find(row, mother.leaves[number], &Circulant::column);
        leaf != row.end()) {
      // One shift on a whole row only reorders its checks.
      std::rotate(leaf, leaf + 1, row.end());
      const int back = mother.lifting - row.back().shift;
      for (Circulant& circulant : row) {
        circulant.shift = (circulant.shift + back) % mother.lifting;
      }
    }
  }
}

int lifting_set(int lifting) { return set_of(lifting); }

std::span<const int> lifting_sizes() { return kLiftingSizes; }

int standard_base_graph(int k, int n) {
  const std::int64_t information = k;
  const std::int64_t sent = n;
  const bool second =
      k <= 292 || (k <= 3824 && 100 * information <= 67 * sent) || 4 * information <= sent;
  return second && k <= 10 * kLargestLifting ? 2 : 1;
}

int standard_lifting(int base_graph, int k) {
  check_base_graph(base_graph);
  const int columns = columns_for_lifting(base_graph, k);
  for (const int size : kLiftingSizes) {
    if (columns * size >= k) {
      return size;
    }
  }
  throw InputError(fmt::format("k = {} does not fit base graph {}; lower k to {}{}", k, base_graph,
                               columns * kLargestLifting,
                               base_graph == 2 ? " or use --base-graph 1" : ""));
}

std::shared_ptr<const MotherCode> nr_mother_code(int base_graph, int lifting) {
  check_base_graph(base_graph);
  const int set = set_of(lifting);
  if (set < 0) {
    throw InputError(fmt::format("{} is not a 5G lifting size; use one of {}", lifting,
                                 fmt::join(kLiftingSizes, ", ")));
  }
  const BaseGraph table = base_graph_table(base_graph);
  auto mother = std::make_shared<MotherCode>();
  mother->base_graph = base_graph;
  mother->lifting = lifting;
  mother->digest = fmt::format("5g-bg{}-z{}", base_graph, lifting);
  mother->columns = table.columns;
  mother->systematic_columns = table.columns - table.rows;
  mother->systematic.assign(mother->systematic_columns, lifting);
  mother->systematic.resize(table.columns);
  mother->rows.resize(table.rows);
  for (const BaseGraphEntry& entry : table.entries) {
    mother->rows[entry.row].push_back(
        {.column = entry.column, .shift = entry.shifts[set] % lifting});
  }
  // The rows past the core each end in a parity column of their own.
  constexpr int kCoreRows = 4;
  for (int row = 0; row < table.rows; ++row) {
    mother->leaves.push_back(row < kCoreRows ? -1 : mother->systematic_columns + row);
  }
  mother->encoding = plan_nr_encoding(*mother);
  return mother;
}

}  // namespace spat
