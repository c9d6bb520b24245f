#pragma once

#include <vector>

#include "host/code/gf2.hpp"
#include "spat/index_lists.hpp"

namespace spat {

/// Sparse checks in the nearly triangular form of Richardson and Urbanke ("Efficient encoding of
/// low-density parity-check codes", 2001). Most unknown bits follow by substitution from the known
/// ones and a few others, the *gap*. The checks left over are a small dense system in the gap.
class Triangulation {
 public:
  struct Pivot {
    int check;
    int position;
  };

  /// `columns` are the checks, transposed. Throws InputError if the dense part is past a limit.
  Triangulation(const IndexLists& checks, const IndexLists& columns, std::vector<bool> unknown);

  /// For each position, the spare checks that it enters once the pivots are substituted.
  [[nodiscard]] gf2::Vectors reduced_columns() const;
  /// Fills in the pivots' words, for 64 codewords at once.
  void substitute(std::span<gf2::Word> words) const;

  /// In the order of substitution.
  std::vector<Pivot> pivots;
  std::vector<int> gap;
  std::vector<int> spare_checks;

 private:
  const IndexLists* checks_;
  int length_;
};

}  // namespace spat
