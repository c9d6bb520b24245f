#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "spat/job.hpp"

namespace spat::cpu {

/// The members of a bundle, or 1 to give each lane a frame. It is a power of two that divides Z.
int choose_fold(const System& system, int lanes, std::size_t cache_bytes);

/// A decoding graph in bundles, as kernels/cpu/tables.hpp describes them. With a fold of 1 it is
/// that very graph.
class FoldedGraph {
 public:
  struct Edge {
    int variable;
    /// Member m of the check meets member m + rotation of the variable.
    int rotation;
  };
  struct Check {
    int row;
    std::vector<Edge> edges;
    /// A bit for each member that the graph has dropped. Its parity bit is punctured, so its
    /// messages are zero.
    std::uint32_t dropped = 0;
  };

  FoldedGraph(const DecodingGraph& graph, int fold);

  [[nodiscard]] const DecodingGraph& graph() const { return *graph_; }
  [[nodiscard]] const MotherCode& mother() const { return *graph_->mother; }
  /// The bundles in a block, and the distance between the members of each.
  [[nodiscard]] int stride() const { return stride_; }
  [[nodiscard]] int variables() const { return static_cast<int>(missing_.size()); }
  [[nodiscard]] int information_variables() const { return information_variables_; }

  /// -1 if the graph has dropped the whole bundle.
  [[nodiscard]] int variable_at(int position) const { return variable_at_[position]; }
  [[nodiscard]] std::uint32_t slot_at(int position) const { return slot_at_[position]; }
  /// A bit for each member that is a filler.
  [[nodiscard]] std::uint32_t fillers(int variable) const {
    return variable < information_variables_ ? missing_[variable] : 0;
  }

  /// `index` is below the stride. Missing if the graph has dropped every member, or all their bits.
  [[nodiscard]] std::optional<Check> check(int row, int index) const;

 private:
  const DecodingGraph* graph_;
  int fold_;
  int stride_;
  int information_variables_ = 0;
  std::vector<int> variable_at_;
  std::vector<std::uint32_t> slot_at_;
  /// For each variable, a bit for each member that the graph has dropped.
  std::vector<std::uint32_t> missing_;
};

}  // namespace spat::cpu
