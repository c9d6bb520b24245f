#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace spat {

enum class Rule : std::uint8_t { kSpa, kMinSum, kOffsetMinSum, kNormalizedMinSum };
enum class Schedule : std::uint8_t { kFlooding, kLayered };

enum class Precision : std::uint8_t { kF32, kF16 };

struct Decoder {
  Rule rule = Rule::kSpa;
  Schedule schedule = Schedule::kFlooding;
  /// 0 gives the channel's decisions.
  int iterations = 10;
  /// Ends a frame once all kept checks hold after a whole iteration.
  bool early_stop = false;
  /// In LLR units, for offset min-sum.
  double offset = 0.5;
  /// For normalized min-sum.
  double scale = 0.75;
  /// f16 is for the min-sum rules, on CUDA.
  Precision precision = Precision::kF32;
  /// The base-graph rows that come first; the others follow in natural order.
  std::vector<int> layer_order;

  friend bool operator==(const Decoder&, const Decoder&) = default;
};

std::string_view name_of(Rule rule);
std::string_view name_of(Schedule schedule);
std::string_view name_of(Precision precision);

/// For people: "spa, flooding, 10 iterations".
std::string describe(const Decoder& decoder);
/// The same, without the iterations.
std::string describe_algorithm(const Decoder& decoder);

/// All the rows, `first` leading. Throws InputError if it repeats a row or names a missing one.
std::vector<int> complete_layer_order(std::span<const int> first, int rows);

/// Throws InputError if a setting is out of range for a base graph with this many rows.
void validate(const Decoder& decoder, int rows);

}  // namespace spat
