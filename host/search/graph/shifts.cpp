#include "host/search/graph/shifts.hpp"

#include <algorithm>
#include <cmath>

#include "host/search/graph/outline.hpp"
#include "spat/stop.hpp"

namespace spat {
namespace {

constexpr int kPasses = 5;
/// The steps of one pass, past which cycles of length 8 are left out. A graph with so many has
/// about as many under any shifts.
constexpr double kMostWalks = 2e7;
/// Each column on a cycle scales its harm by this, and by more for each further entry that it has.
constexpr double kColumnWeight = 0.2;
constexpr double kPuncturedFactor = 2.5;
constexpr double kFourCycleFactor = 10;

/// The cycles of one length's graph. A closed walk in the base graph lifts to Z cycles if its
/// shifts, with alternating signs, add up to 0 mod Z (Fossorier, 2004).
class CycleCosts {
 public:
  CycleCosts(const MotherCode& outline, const BlockPattern& pattern, double decay)
      : lifting_(outline.lifting), by_row_(outline.rows.size()), by_column_(outline.columns) {
    const std::vector<int> leaves = pattern.leaves();
    for (int row = 0; row < std::ssize(leaves); ++row) {
      for (const Circulant& entry : outline.rows[row]) {
        if (pattern.keeps(leaves[row]) && entry.column != leaves[row] &&
            pattern.capacity(entry.column) > 0) {
          by_row_[row].push_back({entry.column, &entry.shift});
          by_column_[entry.column].push_back({row, &entry.shift});
        }
      }
    }
    double edges = 0;
    double row_branches = 0;
    double column_branches = 0;
    for (const std::vector<End>& row : by_row_) {
      edges += static_cast<double>(row.size());
      row_branches += static_cast<double>(row.size() * (row.size() - 1));
    }
    for (int column = 0; column < outline.columns; ++column) {
      const auto degree = static_cast<double>(by_column_[column].size());
      column_branches += degree * (degree - 1);
      weights_.push_back(kColumnWeight * std::pow(decay, std::min(degree, 8.0) - 2) *
                         (pattern.sent[column] == 0 ? kPuncturedFactor : 1));
    }
    const double walks = std::pow(row_branches * column_branches / (edges * edges), 3) * edges;
    most_columns_ = walks < kMostWalks ? 4 : 3;
  }

  /// Adds, for each shift of this entry, the harm of the cycles that it would close.
  void add_costs(int row, const Circulant& entry, std::vector<double>& costs) {
    closing_.assign(by_row_.size(), kOpenShift);
    own_column_ = entry.column;
    bool is_kept = false;
    for (const auto [other, shift] : by_column_[entry.column]) {
      is_kept = is_kept || other == row;
      closing_[other] = other != row ? *shift : kOpenShift;
    }
    if (is_kept) {
      walk({.row = row, .column = entry.column, .columns = 1, .harm = weights_[entry.column]},
           &entry.shift, costs);
    }
  }

 private:
  /// The other end of an entry.
  struct End {
    int node;
    const int* shift;
  };

  /// It has come to `row` from `column`.
  struct Walk {
    int row;
    int column;
    int columns;
    double harm;
    int sum = 0;
  };

  void walk(const Walk& from, const int* own, std::vector<double>& costs) const {
    const double factor = from.columns == 1 ? kFourCycleFactor : 1;
    for (const auto [column, out] : by_row_[from.row]) {
      if (column == from.column || *out == kOpenShift || out == own) {
        continue;
      }
      const double harm = from.harm * weights_[column];
      for (const auto [row, in] : by_column_[column]) {
        if (row == from.row || *in == kOpenShift || in == own) {
          continue;
        }
        const int sum = from.sum + *out - *in + lifting_;
        if (closing_[row] != kOpenShift && column != own_column_) {
          costs[(sum + closing_[row]) % lifting_] += factor * harm;
        }
        if (from.columns + 1 < most_columns_) {
          walk({row, column, from.columns + 1, harm, sum}, own, costs);
        }
      }
    }
  }

  int lifting_;
  std::vector<std::vector<End>> by_row_, by_column_;
  std::vector<double> weights_;
  int most_columns_ = 3;
  /// The column of the entry in hand, and each other row's shift in it.
  int own_column_ = 0;
  std::vector<int> closing_;
};

}  // namespace

std::shared_ptr<const MotherCode> with_shifts(std::span<const BlockPattern> patterns, Rng& rng) {
  const auto outline = std::make_shared<MotherCode>(*patterns.front().mother);
  std::vector<std::pair<int, Circulant*>> open;
  for (int row = 0; row < std::ssize(outline->rows); ++row) {
    for (Circulant& entry : outline->rows[row]) {
      if (entry.shift == kOpenShift) {
        open.emplace_back(row, &entry);
      }
    }
  }
  if (open.empty()) {
    return patterns.front().mother;
  }
  // The measure is rough, so each lifting has its own, and simulation has a real choice.
  const double decay = rng.log_uniform(0.45, 0.85);
  std::vector<CycleCosts> lengths;
  for (const BlockPattern& pattern : patterns) {
    lengths.emplace_back(*outline, pattern, decay);
  }
  // A single shift that is chosen anew should seldom come out the same.
  const double blur = open.size() <= 3 ? 0.5 : 0;
  std::vector<double> costs;
  for (int pass = 0; pass < (blur > 0 ? 1 : kPasses); ++pass) {
    for (std::size_t next = 0; next < open.size(); ++next) {
      StopScope::throw_if_stopped();
      std::swap(open[next], open[next + rng.below(open.size() - next)]);
      const auto [row, entry] = open[next];
      costs.assign(outline->lifting, 0);
      for (CycleCosts& length : lengths) {
        length.add_costs(row, *entry, costs);
      }
      for (double& cost : costs) {
        cost = (cost + 1e-9) * std::pow(rng.unit(), -std::max(blur, 1e-6));
      }
      entry->shift = static_cast<int>(std::ranges::min_element(costs) - costs.begin());
    }
  }
  return outline;
}

}  // namespace spat
