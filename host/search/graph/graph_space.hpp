#pragma once

#include <vector>

#include "host/search/design.hpp"
#include "spat/graph_design.hpp"

namespace spat {

/// Base graphs as outlines, with their information columns first. Moves keep each pattern's bits
/// sent, and the entries that make the parity part invertible.
class GraphSpace final : public Space {
 public:
  /// Information columns of degree 2 need the reliable bit levels of QAM, and a Z that makes their
  /// cycles long. Only then are they allowed.
  GraphSpace(const DesignBrief& brief, bool allows_degree_two);

  /// Chooses the open shifts.
  void complete(Design& design, Rng& rng) const override;
  [[nodiscard]] Rival systems(const Design& design) const override;
  [[nodiscard]] double excess_edges(const Design& design,
                                    const SearchSettings& settings) const override;

  [[nodiscard]] bool allows_degree_two() const { return allows_degree_two_; }
  /// Of a length; 0 is no limit.
  [[nodiscard]] int max_edges(std::size_t length) const { return max_edges_[length]; }

 private:
  bool move(Design& design, bool Vary::* kind, Rng& rng) const override;

  bool is_triangular_;
  bool allows_degree_two_;
  std::vector<int> max_edges_;
};

/// The same design on another outline of the same shape.
void set_graph(Design& design, const std::shared_ptr<const MotherCode>& outline);

/// Opens every shift that a search may choose.
void open_shifts(Design& design);

}  // namespace spat
