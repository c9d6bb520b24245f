#pragma once

#include <hwy/aligned_allocator.h>

#include <cstdint>
#include <vector>

#include "host/backend/cpu_constants.hpp"
#include "host/backend/cpu_fold.hpp"
#include "host/backend/parameters.hpp"
#include "kernels/cpu/tables.hpp"
#include "spat/job.hpp"

namespace spat::cpu {

/// Owns the kernels' tables for one system and vector width.
class Plan {
 public:
  Plan(const System& system, int lanes, int fold);

  [[nodiscard]] Tables tables() const;
  [[nodiscard]] const DecoderParameters& parameters() const { return parameters_; }

 private:
  friend class Memory;

  [[nodiscard]] Offset offset(std::size_t index) const { return index * lanes_; }
  void lay_out_encoder(const FoldedGraph& folded);
  void lay_out_channel(const FoldedGraph& folded, int block);
  void lay_out_checks(const FoldedGraph& folded, const std::vector<int>& rows);
  void lay_out_variables();

  std::uint32_t lanes_;
  int fold_;
  int variables_ = 0;
  std::uint32_t no_leaf_ = 0;
  std::uint32_t discard_ = 0;
  DecoderParameters parameters_;
  Constants constants_;
  std::size_t messages_ = 0;
  int largest_degree_ = 0;
  int information_runs_ = 0;
  std::vector<std::uint32_t> information_, sent_, encoding_;
  std::vector<NoiseQuad> noise_;
  std::vector<Offset> information_turns_, unsent_, leaves_, check_edges_, check_turns_,
      variable_edges_;
  std::vector<Run> check_runs_, variable_runs_;
};

/// One thread's workspace. It grows to the largest plan that it has served.
class Memory {
 public:
  Workspace workspace_for(const Plan& plan);

 private:
  decltype(hwy::AllocateAligned<float>(0)) floats_;
  std::size_t capacity_ = 0;
  std::vector<std::uint32_t> codeword_;
};

}  // namespace spat::cpu
