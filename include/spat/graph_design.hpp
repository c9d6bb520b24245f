#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <vector>

#include "spat/family.hpp"

/// Searches the base graph itself: its entries, shifts, punctured columns, order of sending and
/// layer order. docs/design.md has the method.
namespace spat {

/// The parity part and the puncturing that a new graph may have. Both have a dual-diagonal core.
enum class Structure : std::uint8_t {
  /// As 5G's: an extension of degree-1 columns, and up to two punctured information columns.
  kNr,
  /// As 3GPP's third base graph: the extension is lower triangular, and a parity column of the core
  /// may be one of the two.
  kBg3
};
inline constexpr auto kStructures =
    std::to_array<Name<Structure>>({{.value = Structure::kNr, .name = "nr", .aliases = "5g"},
                                    {.value = Structure::kBg3, .name = "bg3"}});
constexpr const auto& names_of(Structure /*structure*/) { return kStructures; }

/// What a design changes by default.
inline constexpr Vary kDesignVary{.layers = true, .order = true, .entries = true, .shifts = true};

struct DesignBrief {
  /// The 5G code of each length, with one decoder and link.
  std::vector<System> standards;
  /// One for each length, all of one mother code. Without any, the shape is searched.
  std::vector<System> starts;
  /// The objective is the mean gain under these counts. Empty for the decoder's own.
  std::vector<int> iterations;
  Structure structure = Structure::kNr;
  /// 0 leaves each to the search.
  int information_columns = 0;
  int lifting = 0;
  /// For each length, where 0 is no limit. Empty for the edges of the 5G codes.
  std::vector<int> max_edges;

  [[nodiscard]] std::size_t iteration_counts() const {
    return std::max<std::size_t>(iterations.size(), 1);
  }
  [[nodiscard]] bool allows_shape(const MotherCode& mother) const {
    return (lifting == 0 || lifting == mother.lifting) &&
           (information_columns == 0 || information_columns == mother.systematic_columns);
  }
};

/// Throws InputError if the brief contradicts itself, or no graph can meet it.
void validate(const DesignBrief& brief, const SearchSettings& settings);

/// The members are the lengths, each under every count of iterations in turn. They share a matrix,
/// whose first k positions hold the information bits. The block order is empty unless all their
/// patterns are cut from it.
FamilyOptimization design_graph(Simulator& simulator, const DesignBrief& brief,
                                SearchSettings settings);

/// The parts of such a result, for their mean gains.
std::vector<FamilyOptimization> by_length(const DesignBrief& brief, const FamilyOptimization& all);
std::vector<FamilyOptimization> by_iterations(const DesignBrief& brief,
                                              const FamilyOptimization& all);

}  // namespace spat
