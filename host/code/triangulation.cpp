#include "host/code/triangulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <queue>
#include <ranges>
#include <utility>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

/// The checks with an unknown bit that no other has, then those that have one once these are gone,
/// and so on.
std::vector<bool> checks_with_own_bits(const IndexLists& checks, const IndexLists& columns,
                                       const std::vector<bool>& unknown) {
  std::vector<bool> has_own(checks.size());
  std::vector<std::size_t> degrees(columns.size());
  std::vector<int> open;
  for (int position = 0; position < columns.size(); ++position) {
    degrees[position] = columns[position].size();
    if (unknown[position] && degrees[position] == 1) {
      open.push_back(position);
    }
  }
  while (!open.empty()) {
    const std::span<const int> own = columns[open.back()];
    open.pop_back();
    const auto check = std::ranges::find_if(own, [&](int one) { return !has_own[one]; });
    if (check == own.end()) {
      continue;
    }
    has_own[*check] = true;
    for (const int position : checks[*check]) {
      if (--degrees[position] == 1 && unknown[position]) {
        open.push_back(position);
      }
    }
  }
  return has_own;
}

/// Hands out the checks, each time one with the fewest unknown bits.
class Agenda {
 public:
  Agenda(const IndexLists& checks, const IndexLists& columns, const std::vector<bool>& unknown)
      : unknowns_(checks.size()),
        can_wait_(checks_with_own_bits(checks, columns, unknown)),
        taken_(checks.size()) {
    for (int check = 0; check < checks.size(); ++check) {
      for (const int position : checks[check]) {
        unknowns_[check] += unknown[position] ? 1 : 0;
      }
      if (!checks[check].empty()) {
        enter(check);
      }
    }
  }

  /// -1 once none is left.
  int take() {
    for (; !queue_.empty(); queue_.pop()) {
      if (const int check = queue_.top().second; !taken_[check]) {
        taken_[check] = true;
        return check;
      }
    }
    return -1;
  }

  /// These checks have one unknown bit less.
  void solve(std::span<const int> checks) {
    for (const int check : checks) {
      if (!taken_[check]) {
        --unknowns_[check];
        enter(check);
      }
    }
  }

 private:
  // A check with a bit of its own can always be solved last, and need not widen the gap. So no
  // bit that a pattern keeps depends on one that it drops.
  void enter(int check) {
    const int count = unknowns_[check];
    queue_.emplace(can_wait_[check] && count > 1 ? count + limits::kMatrixSide : count, check);
  }

  using Entry = std::pair<int, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::vector<int> unknowns_;
  std::vector<bool> can_wait_;
  std::vector<bool> taken_;
};

}  // namespace

Triangulation::Triangulation(const IndexLists& checks, const IndexLists& columns,
                             std::vector<bool> unknown)
    : checks_(&checks), length_(columns.size()) {
  Agenda agenda(checks, columns, unknown);
  std::vector<int> open;
  for (int check = agenda.take(); check >= 0; check = agenda.take()) {
    StopScope::throw_if_stopped();
    open.clear();
    std::ranges::copy_if(checks[check], std::back_inserter(open),
                         [&](int position) { return unknown[position]; });
    if (open.empty()) {
      spare_checks.push_back(check);
      continue;
    }
    // The bits with the most checks go to the gap, where they open the most others.
    const int pivot = std::ranges::min(open, {}, [&](int bit) { return columns[bit].size(); });
    pivots.push_back({.check = check, .position = pivot});
    for (const int position : open) {
      unknown[position] = false;
      agenda.solve(columns[position]);
      if (position != pivot) {
        gap.push_back(position);
      }
    }
  }
  const auto dense = std::max(std::ssize(gap), std::ssize(spare_checks));
  if (const auto most =
          std::min<std::int64_t>(limits::kEncoderGap, limits::kEliminationBits / length_);
      dense > most) {
    throw InputError(fmt::format(
        "its encoder needs a dense system of {} equations, and the limit is {}; drop redundant "
        "rows, or put the columns of a triangular parity part last",
        dense, most));
  }
}

gf2::Vectors Triangulation::reduced_columns() const {
  gf2::Vectors columns(length_, spare_checks.size());
  for (int index = 0; index < std::ssize(spare_checks); ++index) {
    for (const int position : (*checks_)[spare_checks[index]]) {
      gf2::flip(columns[position], index);
    }
  }
  for (const Pivot pivot : std::views::reverse(pivots)) {
    StopScope::throw_if_stopped();
    for (const int position : (*checks_)[pivot.check]) {
      if (position != pivot.position) {
        gf2::add(columns[pivot.position], columns[position]);
      }
    }
  }
  return columns;
}

void Triangulation::substitute(std::span<gf2::Word> words) const {
  for (const auto [check, target] : pivots) {
    gf2::Word sum = words[target];
    for (const int position : (*checks_)[check]) {
      sum ^= words[position];
    }
    words[target] = sum;
  }
}

}  // namespace spat
