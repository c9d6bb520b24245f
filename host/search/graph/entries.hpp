#pragma once

#include <span>
#include <vector>

#include "host/search/rng.hpp"
#include "spat/block_pattern.hpp"

namespace spat {

/// The entries of an outline that a search may change.
class Entries {
 public:
  struct Place {
    int row;
    int column;
  };

  /// `patterns` are those of all lengths. Unless `is_triangular`, no row gains an entry in
  /// another's own parity column. The surrogate cannot see light codewords, so an information
  /// column keeps `least_degree` entries at every length, and all but one of them in the core.
  Entries(MotherCode& outline, std::span<const BlockPattern> patterns, bool is_triangular,
          int least_degree = 3);

  /// Those of the core's parity, and each other row's own, are fixed.
  [[nodiscard]] bool is_free(Place place) const;

  /// Adds, removes or moves one or two. Returns false if what it drew is impossible, and may then
  /// have made part of the change.
  bool move(Rng& rng);
  /// Opens one's shift.
  bool open_shift(Rng& rng);

  /// With an open shift. Returns false if the place is taken or not allowed.
  bool add(Place place);

 private:
  [[nodiscard]] bool has(Place place) const;
  [[nodiscard]] Place any_entry(Rng& rng) const;
  bool remove(Place place);
  /// Whether a column that has lost this entry is still safe from a floor, and its row of use.
  [[nodiscard]] bool can_spare(Place place) const;

  MotherCode& outline_;
  std::span<const BlockPattern> patterns_;
  bool is_triangular_;
  int least_degree_;
  /// Of each row of the extension, and otherwise -1; and the reverse.
  std::vector<int> own_columns_;
  std::vector<int> owners_;
};

}  // namespace spat
