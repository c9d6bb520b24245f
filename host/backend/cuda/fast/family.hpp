#pragma once

#include <bitset>
#include <memory>
#include <optional>
#include <vector>

#include "host/backend/cuda/layout.hpp"
#include "kernels/cuda/fast/form.hpp"
#include "kernels/cuda/fast/tables.hpp"

namespace spat::cuda::fast {

/// Rows of the base graph, by their number.
using RowSet = std::bitset<kMostRows>;

/// What jobs must have in common to share a fast kernel. Their patterns, SNRs, iterations and
/// coefficients may differ.
struct Family {
  enum class Fillers : std::uint8_t { kNone, kSome, kAll };

  std::shared_ptr<const MotherCode> mother;
  /// Of each block.
  std::vector<Fillers> fillers;
  std::vector<int> order;
  Arithmetic arithmetic = Arithmetic::kRatios;
  bool layered = false;
  bool early_stop = false;
  bool tracked = false;
  bool biased = false;
  bool scales = false;
  bool offsets = false;
  bool weighted = false;
  Front front = Front::kBpsk;
  Link link;

  bool operator==(const Family& other) const;
};

/// Without tracking or a bias. Missing where only the general kernels serve.
std::optional<Family> family_of(const System& system, const Layout& layout);

RowSet kept_rows_of(const DecodingGraph& graph);

}  // namespace spat::cuda::fast
