#pragma once

#include <vector>

#include "host/backend/cuda/shape.hpp"
#include "spat/job.hpp"

namespace spat::cuda {

/// The rows and columns that a system keeps, and their slots. It does not depend on the device.
/// kernels/cuda/tables.hpp explains the slots.
struct Layout {
  explicit Layout(const System& system);

  struct KeptEdge {
    /// An index into `columns`.
    int column;
    /// Within the column, the variable that a row's first check meets.
    int shift;
    std::uint32_t message_slot;
  };

  /// A row of the base graph, or one check of a scattered graph.
  struct KeptRow {
    /// In the base graph.
    int number = 0;
    std::vector<KeptEdge> edges;
    std::uint32_t leaf_slot = 0;
    std::uint16_t leaf_column = 0;
    /// In a scattered graph, the leaf's position stands in place of those two; or -1.
    int leaf_position = -1;
  };

  [[nodiscard]] bool is_scattered() const { return demand.kernel.path == Path::kScattered; }
  /// A rough guess for the general kernels, on any GPU. No launch is shorter.
  [[nodiscard]] double seconds_per_block() const;

  DecoderParameters parameters;
  /// For each position: its column times Demand::lifting, plus its place in that column; or -1.
  std::vector<int> cells;
  std::vector<Column> columns;
  std::uint32_t information_columns = 0;
  std::uint32_t variable_columns = 0;
  /// In the order of decoding.
  std::vector<KeptRow> rows;
  /// Of a scattered graph's rows.
  std::vector<Level> levels;
  Demand demand;

 private:
  void keep_circulants(const System& system);
  void keep_row(const System& system, int row);
  void scatter(const System& system);
  void deal_variables(const DecodingGraph& graph, const std::vector<bool>& is_leaf);
  void add_column(int degree, bool is_leaf);

  /// A column's slots before its messages.
  std::uint32_t first_message_ = 0;
};

}  // namespace spat::cuda
