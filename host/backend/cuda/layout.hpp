#pragma once

#include <vector>

#include "host/backend/cuda/shape.hpp"
#include "spat/job.hpp"

namespace spat::cuda {

/// The rows and columns of a base graph that a system keeps, and their slots. It does not depend
/// on the device. kernels/cuda/tables.hpp explains the slots.
struct Layout {
  explicit Layout(const System& system);

  struct KeptEdge {
    /// An index into `columns`.
    int column;
    int shift;
    std::uint32_t message_slot;
  };
  struct KeptRow {
    std::vector<KeptEdge> edges;
    std::uint32_t leaf_slot = 0;
    std::uint16_t leaf_column = 0;
  };

  /// The base graph's number of each kept column, and each base-graph column's index or -1.
  std::vector<int> blocks;
  std::vector<int> column_of_block;
  std::vector<Column> columns;
  std::uint32_t information_columns = 0;
  std::uint32_t variable_columns = 0;
  /// In the order of decoding.
  std::vector<KeptRow> rows;
  Demand demand;

 private:
  void keep_columns(const System& system);
  void keep_row(const System& system, int row);

  /// Of each base-graph column, among the kept rows.
  std::vector<std::uint32_t> degrees_;
  /// A column's slots before its messages.
  std::uint32_t first_message_ = 0;
};

}  // namespace spat::cuda
