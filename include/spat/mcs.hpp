#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "spat/names.hpp"

/// The modulation and coding schemes of TS 38.214 clauses 5.1.3 and 6.1.4, and its rule for the
/// size of a transport block.
namespace spat {

/// Tables 5.1.3.1-1 to -4, by their numbers; then Tables 6.1.4.1-1 and -2.
enum class McsTable : std::uint8_t {
  kQam64 = 1,
  kQam256,
  kQam64LowSe,
  kQam1024,
  kTransformPrecoding,
  kTransformPrecodingLowSe
};
inline constexpr auto kMcsTables = std::to_array<Name<McsTable>>(
    {{.value = McsTable::kQam64, .name = "1", .aliases = "qam64 64qam"},
     {.value = McsTable::kQam256, .name = "2", .aliases = "qam256 256qam"},
     {.value = McsTable::kQam64LowSe, .name = "3", .aliases = "qam64lowse qam64-low-se"},
     {.value = McsTable::kQam1024, .name = "4", .aliases = "qam1024 1024qam"},
     {.value = McsTable::kTransformPrecoding,
      .name = "transform-precoding",
      .aliases = "transform-precoding-1 6.1.4.1-1"},
     {.value = McsTable::kTransformPrecodingLowSe,
      .name = "transform-precoding-low-se",
      .aliases = "transform-precoding-2 6.1.4.1-2"}});
constexpr const auto& names_of(McsTable /*table*/) { return kMcsTables; }

constexpr bool is_for_transform_precoding(McsTable table) {
  return table >= McsTable::kTransformPrecoding;
}

struct Mcs {
  int bits_per_symbol = 0;
  double rate = 0;
};

/// By index, without the reserved rows, which have no rate. With `pi2_bpsk`, the first rows of a
/// table for transform precoding have one bit a symbol, at twice the rate.
std::span<const Mcs> schemes_of(McsTable table, bool pi2_bpsk = false);

/// The resources of one slot that carry a transport block.
struct Allocation {
  static constexpr int kMostPrbs = 275;
  static constexpr int kMostSymbols = 14;

  int prbs = 1;
  int symbols = kMostSymbols;
  /// These two count the resource elements of each PRB that carry no data.
  int dmrs_re = 12;
  int overhead = 0;
  int layers = 1;
  /// S of Table 5.1.3.2-2.
  double scaling = 1;
};

/// A of clause 5.1.3.2. Throws InputError if the allocation leaves no element for data.
int transport_block_size(const Allocation& allocation, Mcs scheme);

/// G: the bits of all elements for data. Only A is scaled, and capped at 156 elements a PRB.
int coded_bits(const Allocation& allocation, int bits_per_symbol);

}  // namespace spat
