#pragma once

#include <memory>
#include <span>
#include <vector>

namespace spat {

/// A shifted identity matrix: its row i touches position column * Z + (i + shift) mod Z.
struct Circulant {
  int column = 0;
  int shift = 0;

  friend bool operator==(const Circulant&, const Circulant&) = default;
};

/// One block of parity bits, as the XOR of shifted blocks that are already known.
struct EncodingStep {
  int column = 0;
  std::vector<Circulant> terms;
};

/// A quasi-cyclic code before shortening and puncturing.
struct MotherCode {
  int base_graph = 0;
  int lifting = 1;
  int columns = 0;
  int systematic_columns = 0;
  std::vector<std::vector<Circulant>> rows;
  /// For each row: the parity column that no other row touches, or -1.
  std::vector<int> leaves;
  /// Taken in order, these steps fill every parity block.
  std::vector<EncodingStep> encoding;

  [[nodiscard]] int length() const { return columns * lifting; }
  [[nodiscard]] int systematic_length() const { return systematic_columns * lifting; }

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
