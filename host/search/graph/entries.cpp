#include "host/search/graph/entries.hpp"

#include <algorithm>

#include "host/search/graph/outline.hpp"

namespace spat {
namespace {

constexpr std::size_t kLeastRowDegree = 2;

}  // namespace

Entries::Entries(MotherCode& outline, std::span<const BlockPattern> patterns, bool is_triangular,
                 int least_degree)
    : outline_(outline),
      patterns_(patterns),
      is_triangular_(is_triangular),
      least_degree_(least_degree),
      own_columns_(outline.leaves_under(std::vector<int>(outline.columns))),
      owners_(outline.columns, -1) {
  for (int row = 0; row < std::ssize(own_columns_); ++row) {
    if (own_columns_[row] >= 0) {
      owners_[own_columns_[row]] = row;
    }
  }
}

bool Entries::is_free(Place place) const {
  const int own = own_columns_[place.row];
  return place.column < outline_.systematic_columns || (own >= 0 && place.column != own);
}

bool Entries::has(Place place) const {
  return std::ranges::binary_search(outline_.rows[place.row], place.column, {}, &Circulant::column);
}

bool Entries::add(Place place) {
  if (!is_free(place) || has(place)) {
    return false;
  }
  // Such an entry keeps the column's own row alive, so it may only look back to one that is sent
  // whole wherever this row is in use.
  if (owners_[place.column] >= 0) {
    const int own = own_columns_[place.row];
    const auto is_nested = [&](const BlockPattern& pattern) {
      return pattern.sent[own] == 0 || pattern.sent[place.column] >= outline_.lifting;
    };
    if (!is_triangular_ || place.column > own || !std::ranges::all_of(patterns_, is_nested)) {
      return false;
    }
  }
  std::vector<Circulant>& row = outline_.rows[place.row];
  row.insert(std::ranges::lower_bound(row, place.column, {}, &Circulant::column),
             {.column = place.column, .shift = kOpenShift});
  return true;
}

bool Entries::remove(Place place) {
  return is_free(place) && std::erase_if(outline_.rows[place.row], [&](Circulant circulant) {
                             return circulant.column == place.column;
                           }) != 0;
}

bool Entries::can_spare(Place place) const {
  if (outline_.rows[place.row].size() < kLeastRowDegree) {
    return false;
  }
  if (place.column >= outline_.systematic_columns) {
    // A triangular extension stays one.
    return owners_[place.column] < 0 || !is_triangular_ ||
           std::ranges::any_of(
               outline_.rows,
               [&](const std::vector<Circulant>& row) {
                 return row.size() > 1 && owners_[row[row.size() - 2].column] >= 0;
               });
  }
  int in_core = 0;
  int in_every_length = 0;
  for (int row = 0; row < std::ssize(own_columns_); ++row) {
    const int own = own_columns_[row];
    const auto keeps_whole = [&](const BlockPattern& pattern) {
      return own < 0 || pattern.sent[own] >= outline_.lifting;
    };
    if (std::ranges::all_of(patterns_, keeps_whole) && has({row, place.column})) {
      in_core += own < 0 ? 1 : 0;
      ++in_every_length;
    }
  }
  return in_every_length >= least_degree_ &&
         (in_core >= least_degree_ - 1 || own_columns_[place.row] >= 0);
}

Entries::Place Entries::any_entry(Rng& rng) const {
  std::size_t lot = rng.below(outline_.ones() / outline_.lifting);
  int row = 0;
  for (; lot >= outline_.rows[row].size(); ++row) {
    lot -= outline_.rows[row].size();
  }
  return {row, outline_.rows[row][lot].column};
}

bool Entries::move(Rng& rng) {
  const Place old = any_entry(rng);
  const Place other = any_entry(rng);
  const Place anywhere{rng.below(outline_.rows.size()), rng.below(outline_.columns)};
  const auto moves_to = [&](Place place) { return add(place) && remove(old) && can_spare(old); };
  switch (rng.below(12)) {
    case 0:
      return add(anywhere);
    case 1:
      return remove(old) && can_spare(old);
    case 2:
    case 3:
    case 4:
      return moves_to({old.row, anywhere.column});
    case 5:
    case 6:
      return moves_to({anywhere.row, old.column});
    case 7:
      return moves_to({other.row, old.column});
    case 8:
    case 9:
      return moves_to(anywhere);
    default:
      // Every row and column keeps its degree.
      return add({old.row, other.column}) && add({other.row, old.column}) && remove(old) &&
             remove(other) && can_spare(old) && can_spare(other);
  }
}

bool Entries::open_shift(Rng& rng) {
  const Place place = any_entry(rng);
  if (outline_.lifting == 1 || !is_free(place)) {
    return false;
  }
  std::ranges::find(outline_.rows[place.row], place.column, &Circulant::column)->shift = kOpenShift;
  return true;
}

}  // namespace spat
