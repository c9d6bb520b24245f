#pragma once

#include <span>
#include <vector>

#include "host/backend/cuda/front_tables.hpp"
#include "host/backend/cuda/layout.hpp"

namespace spat::cuda {

/// The general kernels' tables for one system in one shape.
class Plan {
 public:
  Plan(System system, Layout layout, const Shape& shape);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t cells() const { return cells_.size(); }

  /// What upload() takes of a mirror.
  [[nodiscard]] std::size_t bytes() const;
  Graph upload(Mirror& mirror) const;

  /// The LLRs of a received frame.
  [[nodiscard]] std::size_t llrs() const { return channel_order_.size(); }
  /// What upload_gather() takes of a mirror. That fills in only the two tables.
  [[nodiscard]] std::size_t gather_bytes() const;
  LlrGather upload_gather(Mirror& mirror) const;

 private:
  /// These two are in codeword 0.
  [[nodiscard]] std::uint32_t bit_of(int position) const;
  [[nodiscard]] std::uint32_t llr_offset(int position) const;
  [[nodiscard]] std::uint32_t state_offset(std::uint32_t thread, std::uint32_t slot) const;
  void lay_out_rows();
  void lay_out_scattered();
  void lay_out_cells();
  void lay_out_noise();

  System system_;
  Layout layout_;
  Shape shape_;
  std::vector<Cell> cells_;
  std::vector<Row> rows_;
  std::vector<EdgePair> edges_;
  std::vector<std::uint32_t> information_;
  EncoderTables encoder_;
  std::vector<NoiseQuad> noise_;
  ReceiverTables receivers_;
  std::vector<ScatteredCheck> checks_;
  std::vector<Edge> check_edges_;
  std::vector<std::uint32_t> check_rows_;
  std::vector<int> channel_order_;
};

}  // namespace spat::cuda
