#pragma once

#include <algorithm>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spat/index_lists.hpp"

namespace spat {

/// A shifted identity matrix: its row i touches position column * Z + (i + shift) mod Z.
struct Circulant {
  int column = 0;
  int shift = 0;

  friend auto operator<=>(const Circulant&, const Circulant&) = default;
};

/// A parity-check matrix as a file gives it. One without structure has Z = 1.
struct Matrix {
  int lifting = 1;
  /// These count blocks.
  int columns = 0;
  /// Each by ascending columns, and then shifts. A block may hold several.
  std::vector<std::vector<Circulant>> rows;
  /// Those that the matrix's own pattern never sends, ascending.
  std::vector<int> punctured_blocks;

  friend bool operator==(const Matrix&, const Matrix&) = default;
};

/// A quasi-cyclic code before shortening and puncturing.
struct MotherCode {
  /// 1 or 2, or 0 for the user's matrix.
  int base_graph = 0;
  int lifting = 1;
  int columns = 0;
  /// For each block: how many of its positions, from the first on, are systematic.
  std::vector<int> systematic;
  /// No later block has a systematic position.
  int systematic_columns = 0;
  /// A row's leaf comes last, and has no shift.
  std::vector<std::vector<Circulant>> rows;
  /// For each row: a parity column that no other row touches, or -1.
  std::vector<int> leaves;
  /// Each step is a position, then those whose XOR it takes. In order, they fill every parity bit.
  IndexLists encoding;
  /// The encoder works in this many positions past length().
  int scratch = 0;
  /// Empty for a 5G code.
  Matrix matrix;
  /// Tells these checks from all others.
  std::string digest;

  [[nodiscard]] bool is_5g() const { return base_graph != 0; }
  /// Whether a row has several circulants in one block. Its checks then share bits, and a layered
  /// decoder takes them one after another.
  [[nodiscard]] bool repeats_a_block(int row) const {
    return std::ranges::adjacent_find(rows[row], {}, &Circulant::column) != rows[row].end();
  }
  [[nodiscard]] bool repeats_blocks() const {
    for (int row = 0; row < std::ssize(rows); ++row) {
      if (repeats_a_block(row)) {
        return true;
      }
    }
    return false;
  }
  /// Each row's leaf for a pattern that sends so many bits of each block. A row whose leaf is not
  /// sent is dropped. In a lower triangular extension, that makes leaves of earlier columns.
  [[nodiscard]] std::vector<int> leaves_under(std::span<const int> sent) const;
  /// Whether a row or a block means the same in both, whatever Z is.
  [[nodiscard]] bool shares_base_graph(const MotherCode& other) const {
    return is_5g() ? base_graph == other.base_graph : digest == other.digest;
  }
  [[nodiscard]] int length() const { return columns * lifting; }
  [[nodiscard]] int ones() const {
    const auto add = [](int sum, const auto& row) { return sum + static_cast<int>(row.size()); };
    return std::accumulate(rows.begin(), rows.end(), 0, add) * lifting;
  }
  /// The length less the rank.
  [[nodiscard]] int systematic_length() const {
    return std::reduce(systematic.begin(), systematic.end());
  }
  [[nodiscard]] bool is_systematic(int position) const {
    return position % lifting < systematic[position / lifting];
  }
  /// Only a block without parity bits may hold fillers.
  [[nodiscard]] bool is_systematic_block(int block) const { return systematic[block] == lifting; }
  /// What results call the pattern of standard_code().
  [[nodiscard]] std::string_view standard_name() const { return is_5g() ? "5g" : "original"; }

  /// The position that row `index` of the circulant touches.
  [[nodiscard]] int position(Circulant circulant, int index) const {
    const int offset = index + circulant.shift;
    return circulant.column * lifting + (offset < lifting ? offset : offset - lifting);
  }
};

/// The 51 lifting sizes of TS 38.212 Table 5.3.2-1, ascending.
std::span<const int> lifting_sizes();

/// The base graph of TS 38.212 clause 7.2.2, or BG1 where k does not fit BG2.
int standard_base_graph(int k, int n);

/// The lifting size of TS 38.212 clause 5.2.2. Throws InputError if k does not fit.
int standard_lifting(int base_graph, int k);

/// Lifts BG1 or BG2 (TS 38.212 clause 5.3.2). Throws InputError for any other graph or size.
std::shared_ptr<const MotherCode> nr_mother_code(int base_graph, int lifting);

}  // namespace spat
