#pragma once

#include <cstdint>
#include <vector>

#include "host/backend/cpu/constants.hpp"
#include "host/backend/cpu/fold.hpp"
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
  [[nodiscard]] DecoderParameters parameters() const {
    return with_weights(parameters_, weights_.data());
  }
  /// The frames in a vector.
  [[nodiscard]] std::size_t sublanes() const { return lanes_ / fold_ * parts_; }
  /// Those of channel_order(). Only single frames need them, and under HARQ they are many.
  [[nodiscard]] std::vector<std::uint32_t> sent_slots(const System& system) const;

 private:
  friend class Memory;

  struct OwnGathering {
    std::vector<VariableRun> runs;
    int information_runs = 0;
    std::vector<Offset> edges;

    [[nodiscard]] Gathering view() const {
      return {.runs = runs, .information_runs = information_runs, .edges = edges};
    }
  };

  [[nodiscard]] Offset offset(std::size_t index) const { return index * lanes_; }
  void lay_out_encoder(const FoldedGraph& folded);
  void lay_out_channel(const FoldedGraph& folded, int block);
  void lay_out_symbols(const FoldedGraph& folded, const System& system);
  // In plan_decoder.cpp.
  using Check = FoldedGraph::Check;
  void lay_out_decoder(const FoldedGraph& folded, const std::vector<int>& rows, Runs runs);
  void lay_out_checks(const FoldedGraph& folded, std::span<Check> checks, Runs runs);

  void lay_out_stripe(std::span<const Check> checks);
  [[nodiscard]] OwnGathering lay_out_variables(bool first_iteration) const;

  std::uint32_t lanes_;
  int fold_;
  std::size_t parts_ = 1;

  int variables_ = 0;
  int inner_variables_ = 0;
  std::uint32_t no_leaf_ = 0;
  std::uint32_t discard_ = 0;
  DecoderParameters parameters_;
  std::vector<Weight> weights_;
  Constants constants_;
  std::size_t messages_ = 0;
  std::size_t noise_keys_ = 0;
  std::size_t codeword_words_ = 0;
  int largest_degree_ = 0;
  std::vector<std::uint32_t> slot_at_, information_, encoding_;
  std::vector<NoiseQuad> noise_;
  Modulation modulation_{};
  std::vector<SymbolQuad> symbols_;
  std::vector<std::uint32_t> symbol_slots_;
  std::vector<std::uint32_t> unsent_slots_;
  bool repeats_slots_ = false;
  std::vector<Offset> information_rotations_, unsent_, leaves_, check_edges_, check_rotations_,
      probes_;
  std::vector<EncodingRun> encoding_runs_;
  std::vector<Run> check_runs_;
  OwnGathering gathering_, first_gathering_;
  std::vector<Stripe> stripes_;
  std::vector<Diagonal> diagonals_;
};

}  // namespace spat::cpu
