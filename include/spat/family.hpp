#pragma once

#include <optional>
#include <span>
#include <vector>

#include "spat/search.hpp"

/// One rule for many codes of a base graph: an order in which to send the blocks, cut off at n.
namespace spat {

/// What a family's search changes by default.
inline constexpr Vary kFamilyVary{.blocks = true, .layers = true, .order = true};

struct FamilyMember {
  System found;
  /// "5g" and then, if the layer order varied, 5G in natural, reversed and the one order that is
  /// best for the family.
  std::vector<Baseline> baselines;
  /// As Optimization::guard.
  std::vector<Baseline> guard;
};

struct FamilyOptimization {
  /// For block_order_code(). A block that is missing is never sent.
  std::vector<int> block_order;
  /// With the layer order, offset or scale that was found.
  Decoder decoder;
  /// In the order of the codes. Their gains are measured on noise that the search never saw.
  std::vector<FamilyMember> members;
  std::uint64_t candidates = 0;
  std::uint64_t search_frames = 0;
  std::uint64_t frames = 0;
  bool interrupted = false;
  /// As Search::cpu_seconds.
  std::optional<double> search_cpu_seconds;
  /// Whether a design found nothing better than the start that it was given, and returns that.
  bool kept_start = false;

  /// Over one of the members' baselines. Missing unless each member has a gain.
  [[nodiscard]] std::optional<Estimate> mean_gain_db(std::size_t baseline) const;
  /// The same at the guard's BLER, over 5G.
  [[nodiscard]] std::optional<Estimate> mean_guard_gain_db() const;
  /// The member with the least gain over 5G; one that misses the target comes first.
  [[nodiscard]] std::size_t worst_member() const;
};

/// Throws InputError unless the systems share a base graph, and the settings vary only blocks,
/// layers, the order and the decoder's corrections.
void validate_family(const SearchSettings& settings, std::span<const System> standards);

/// Lowers the mean operating point by Method::kBest. `standards` are the 5G patterns of the codes,
/// or a matrix's own, with one decoder.
FamilyOptimization optimize_family(Simulator& simulator, std::span<const System> standards,
                                   SearchSettings settings);

}  // namespace spat
