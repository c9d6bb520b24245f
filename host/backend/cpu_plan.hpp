#pragma once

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
  /// Whether a run of checks may span layers.
  enum class Runs : std::uint8_t { kLongest, kWithinLayers };

  Plan(const System& system, int lanes, int fold, Runs runs = Runs::kLongest);

  [[nodiscard]] Tables tables() const;
  [[nodiscard]] const DecoderParameters& parameters() const { return parameters_; }
  /// The base-graph row in which each run of checks starts.
  [[nodiscard]] const std::vector<int>& run_rows() const { return run_rows_; }

 private:
  friend class Memory;

  [[nodiscard]] Offset offset(std::size_t index) const { return index * lanes_; }
  void lay_out_encoder(const FoldedGraph& folded);
  void lay_out_channel(const FoldedGraph& folded, int block);
  void lay_out_checks(const FoldedGraph& folded, const std::vector<int>& rows, Runs runs);
  void lay_out_variables();

  std::uint32_t lanes_;
  int fold_;
  int variables_ = 0;
  std::uint32_t no_leaf_ = 0;
  std::uint32_t discard_ = 0;
  DecoderParameters parameters_;
  Constants constants_;
  std::size_t messages_ = 0;
  std::size_t noise_keys_ = 0;
  int largest_degree_ = 0;
  int information_runs_ = 0;
  std::vector<std::uint32_t> information_, sent_, encoding_;
  std::vector<NoiseQuad> noise_;
  std::vector<Offset> information_turns_, unsent_, leaves_, check_edges_, check_turns_,
      variable_edges_;
  std::vector<int> run_rows_;
  std::vector<Run> check_runs_, variable_runs_;
};

}  // namespace spat::cpu
