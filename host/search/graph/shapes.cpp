#include "host/search/graph/shapes.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include "host/search/graph/entries.hpp"
#include "host/search/graph/outline.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

constexpr int kLeastCoreRows = 3;
constexpr int kMostPunctured = 2;
constexpr int kColumnEntries = 3;
// The GPU's kernels for circulants take no more.
constexpr int kMostSearchedColumns = 128;
constexpr int kLargestBg3Lifting = 192;

int blocks_for(int bits, int lifting) { return (bits + lifting - 1) / lifting; }

/// The parity columns that a length reaches, punctured ones included.
int rows_for(const Code& code, const GraphShape& shape) {
  const int unsent = std::min(shape.punctured_information * shape.lifting, code.k());
  return blocks_for(std::max(code.n() - code.k() + unsent, 0), shape.lifting) +
         shape.punctured_parity;
}

std::pair<int, int> least_and_most_rows(const DesignBrief& brief, const GraphShape& shape) {
  std::vector<int> rows;
  rows.reserve(brief.standards.size());
  for (const System& standard : brief.standards) {
    rows.push_back(rows_for(standard.code(), shape));
  }
  return {std::ranges::min(rows), std::ranges::max(rows)};
}

std::set<int> liftings_for(const DesignBrief& brief, int k) {
  if (brief.lifting != 0 || brief.information_columns != 0) {
    return {brief.lifting != 0 ? brief.lifting : blocks_for(k, brief.information_columns)};
  }
  const int largest =
      brief.structure == Structure::kBg3 ? kLargestBg3Lifting : lifting_sizes().back();
  constexpr std::array kColumns{6, 8, 12, 16, 24, 32, 44};
  // A small Z cannot avoid short cycles.
  const auto is_worthwhile = [&](int lifting) {
    return lifting <= largest && 4 * lifting >= blocks_for(k, lifting);
  };
  // A qc file cannot mark fillers, so it says all only where Z divides k.
  std::vector<int> exact;
  for (int columns = kColumns.front(); columns <= 2 * kColumns.back(); ++columns) {
    if (k % columns == 0 && is_worthwhile(k / columns)) {
      exact.push_back(columns);
    }
  }
  std::set<int> liftings;
  for (const int columns : kColumns) {
    const auto size = std::ranges::lower_bound(lifting_sizes(), blocks_for(k, columns));
    if (!exact.empty()) {
      liftings.insert(
          k / std::ranges::min(exact, {}, [&](int own) { return std::abs(own - columns); }));
    } else if (size != lifting_sizes().end() && *size <= largest &&
               (is_worthwhile(*size) || liftings.empty())) {
      liftings.insert(*size);
    }
  }
  if (liftings.empty()) {
    liftings.insert(largest);
  }
  return liftings;
}

std::vector<GraphShape> shapes_with(const DesignBrief& brief, GraphShape shape, int most_columns) {
  std::vector<GraphShape> shapes;
  for (int parity = 0; parity <= (brief.structure == Structure::kBg3 ? 1 : 0); ++parity) {
    for (int information = 0;
         information + parity <= kMostPunctured && information < shape.information_columns;
         ++information) {
      shape.punctured_information = information;
      shape.punctured_parity = parity;
      const auto [least, most] = least_and_most_rows(brief, shape);
      if (least < kLeastCoreRows || shape.lifting > limits::kLifting ||
          shape.information_columns + most > most_columns) {
        continue;
      }
      std::set<int> cores{kLeastCoreRows, least, std::max(least - 1, kLeastCoreRows)};
      for (const int quarters : {1, 2, 3}) {
        cores.insert(std::max(least * quarters / 4, std::min(least, kLeastCoreRows + 1)));
      }
      for (const int rows : cores) {
        shape.core_rows = rows;
        shapes.push_back(shape);
      }
    }
  }
  return shapes;
}

/// A dual diagonal after a column of weight 3, as in TS 38.212 Table 5.3.2-2. The core's rows add
/// up to one shifted block of that column, so encoding is substitution.
Matrix parity_part(const GraphShape& shape, int rows, Rng& rng) {
  const int first = shape.information_columns;
  Matrix matrix{.lifting = shape.lifting, .columns = first + rows};
  matrix.rows.resize(rows);
  const int middle = 1 + rng.below(shape.core_rows - 2);
  for (int row = 0; row < shape.core_rows; ++row) {
    std::vector<Circulant>& entries = matrix.rows[row];
    if (row == 0 || row == middle || row + 1 == shape.core_rows) {
      entries.push_back({.column = first, .shift = row == middle ? 0 : 1 % shape.lifting});
    }
    for (int column = std::max(row, 1); column <= std::min(row + 1, shape.core_rows - 1);
         ++column) {
      entries.push_back({.column = first + column});
    }
  }
  for (int row = shape.core_rows; row < rows; ++row) {
    matrix.rows[row].push_back({.column = first + row});
  }
  return matrix;
}

BlockPattern cut_at(const Code& size, std::shared_ptr<const MotherCode> outline,
                    std::span<const int> order) {
  BlockPattern pattern{.mother = std::move(outline)};
  const int lifting = pattern.mother->lifting;
  for (int block = 0; block < pattern.mother->systematic_columns; ++block) {
    pattern.information.push_back(std::clamp(size.k() - block * lifting, 0, lifting));
  }
  pattern.sent.resize(pattern.mother->columns);
  int left = size.n();
  for (const int block : order) {
    left -= pattern.sent[block] = std::min(left, pattern.capacity(block));
  }
  return pattern;
}

}  // namespace

std::vector<std::vector<GraphShape>> shapes_for(const DesignBrief& brief) {
  int k = 0;
  for (const System& standard : brief.standards) {
    k = std::max(k, standard.code().k());
  }
  std::vector<std::vector<GraphShape>> lists;
  // A very low rate needs more columns, whatever Z is.
  for (const int most_columns : {kMostSearchedColumns, limits::kSearchedBlocks}) {
    for (const int lifting : lists.empty() ? liftings_for(brief, k) : std::set<int>()) {
      const int columns = std::max(brief.information_columns, blocks_for(k, lifting));
      lists.push_back(
          shapes_with(brief, {.lifting = lifting, .information_columns = columns}, most_columns));
    }
    std::erase_if(lists, [](const auto& shapes) { return shapes.empty(); });
  }
  return lists;
}

Design random_graph(const DesignBrief& brief, const GraphShape& shape, Rng& rng) {
  const auto [least_rows, rows] = least_and_most_rows(brief, shape);
  const int first_parity = shape.information_columns;
  const std::shared_ptr<MotherCode> outline =
      outline_of(parity_part(shape, rows, rng), first_parity);
  Design design{.decoder = without_rows(brief.standards.front().decoder),
                .block_order = std::vector<int>(outline->columns),
                .order_matters = brief.standards.front().link.bits_per_dimension() > 1};
  std::iota(design.block_order.begin(), design.block_order.end(), 0);
  std::erase_if(design.block_order, [&](int block) {
    return block < shape.punctured_information ||
           (block == first_parity && shape.punctured_parity != 0);
  });
  for (const System& standard : brief.standards) {
    design.patterns.push_back(cut_at(standard.code(), outline, design.block_order));
  }
  if (design.decoder.schedule == Schedule::kLayered) {
    design.decoder.layer_order = reversed_layer_order(rows);
  }

  const bool is_triangular = brief.structure == Structure::kBg3;
  Entries entries(*outline, design.patterns, is_triangular);
  for (int column = 0; column < first_parity; ++column) {
    for (int added = 0; added < kColumnEntries;) {
      // The last row of the shortest length may be there only in part.
      const int among =
          added + 1 < kColumnEntries ? shape.core_rows : std::max(least_rows - 1, shape.core_rows);
      added += entries.add({rng.below(among), column}) ? 1 : 0;
    }
  }
  for (int row = shape.core_rows; row < rows; ++row) {
    // A row with a single punctured neighbour gives that its first message.
    if (shape.punctured_information > 0) {
      entries.add({row, row % shape.punctured_information});
    }
    entries.add({row, rng.below(first_parity)});
    entries.add({row, first_parity + rng.below(shape.core_rows)});
  }
  if (rows > shape.core_rows + 1) {
    entries.add({rows - 1, first_parity + shape.core_rows});
  }
  return design;
}

}  // namespace spat
