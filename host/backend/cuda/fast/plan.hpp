#pragma once

#include <vector>

#include "host/backend/cuda/fast/channel_plan.hpp"
#include "host/backend/cuda/fast/spec.hpp"

namespace spat::cuda::fast {

/// One fast kernel's tables for one system.
class Plan {
 public:
  Plan(const System& system, const Spec& spec);

  [[nodiscard]] std::uint32_t shared_bytes() const { return shared_bytes_; }
  /// What upload() takes of a mirror.
  [[nodiscard]] std::size_t bytes() const;
  Tables upload(Mirror& mirror) const;

 private:
  /// Returns the first free slot.
  int lay_out_cells(const DecodingGraph& graph, const Spec& spec);
  void lay_out_columns(const DecodingGraph& graph, const Spec& spec);

  std::uint32_t shared_bytes_;
  std::uint32_t information_bits_;
  /// Of each position, or -1. Those of private leaves are in the second.
  std::vector<int> cells_;
  std::vector<int> borrowed_cells_;
  std::vector<Cells> information_;
  std::vector<std::uint32_t> fillers_;
  std::vector<std::uint32_t> erasures_;
  std::vector<std::uint32_t> is_information_;
  std::vector<std::uint32_t> is_kept_;
  std::array<std::uint32_t, kMostRows / 32> has_row_{};
  EncoderTables encoder_;
  ChannelPlan channel_;
  ChannelPlan private_leaves_;
};

}  // namespace spat::cuda::fast
