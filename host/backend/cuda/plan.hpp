#pragma once

#include <span>
#include <vector>

#include "host/backend/cuda/layout.hpp"
#include "host/backend/cuda/mirror.hpp"

namespace spat::cuda {

/// The kernels' tables for one system in one shape.
class Plan {
 public:
  Plan(System system, Layout layout, const Shape& shape);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t cells() const { return cells_.size(); }

  /// What upload() takes of a mirror.
  [[nodiscard]] std::size_t bytes() const;
  Graph upload(Mirror& mirror) const;

  /// Adds up one frame's n LLRs by cell.
  void spread_llrs(std::span<const float> llrs, std::span<float> by_cell) const;

 private:
  [[nodiscard]] std::uint32_t threads() const { return shape_.codewords * layout_.demand.lifting; }
  [[nodiscard]] std::uint32_t cell_of(int position) const;
  [[nodiscard]] std::uint32_t state_offset(std::uint32_t thread, std::uint32_t slot) const;
  void lay_out_rows();
  void lay_out_encoder();
  void lay_out_cells();

  System system_;
  Layout layout_;
  Shape shape_;
  std::vector<Cell> cells_;
  std::vector<Row> rows_;
  std::vector<EdgePair> edges_;
  std::vector<std::uint32_t> information_;
  std::vector<EncodingStep> steps_;
  std::vector<EncodingTerm> terms_;
  std::vector<NoiseQuad> noise_;
};

}  // namespace spat::cuda
