#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spat/names.hpp"
#include "spat/rule.hpp"
#include "spat/weights.hpp"

namespace spat {

enum class Schedule : std::uint8_t { kFlooding, kLayered };
inline constexpr auto kSchedules =
    std::to_array<Name<Schedule>>({{.value = Schedule::kFlooding, .name = "flooding"},
                                   {.value = Schedule::kLayered, .name = "layered"}});
constexpr const auto& names_of(Schedule /*schedule*/) { return kSchedules; }

enum class Precision : std::uint8_t { kF32, kF16, kI16, kI8 };
inline constexpr auto kPrecisions =
    std::to_array<Name<Precision>>({{.value = Precision::kF32, .name = "f32"},
                                    {.value = Precision::kF16, .name = "f16"},
                                    {.value = Precision::kI16, .name = "i16"},
                                    {.value = Precision::kI8, .name = "i8"}});
constexpr const auto& names_of(Precision /*precision*/) { return kPrecisions; }

/// The numbers of an i16 or i8 decoder; docs/fixed-point.md defines them. A width counts the sign
/// bit, and 0 takes the default.
struct FixedPoint {
  /// The LLR that the integer 1 stands for.
  double llr_step = 0;
  int channel_bits = 0;
  int message_bits = 0;
  int posterior_bits = 0;

  /// The largest magnitude of a width, in steps.
  static constexpr int limit(int bits) { return (1 << (bits - 1)) - 1; }

  friend bool operator==(const FixedPoint&, const FixedPoint&) = default;
};

/// host/decoder/fields.hpp gives each member its flag, its range and its JSON key.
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
  /// All but f32 are for the min-sum rules, and f16 needs CUDA.
  Precision precision = Precision::kF32;
  FixedPoint fixed_point;
  /// The base-graph rows that come first; the others follow in natural order.
  std::vector<int> layer_order;
  /// Clips check-to-variable messages to this LLR; 0 is no limit.
  double message_limit = 0;
  /// Unless they are empty, these take the place of `offset` and `scale`.
  Weights offsets;
  Weights scales;

  /// What the rule takes off a message's magnitude, and multiplies it by, in an iteration from 1
  /// and a row of the base graph.
  [[nodiscard]] double effective_offset(int iteration, int row) const;
  [[nodiscard]] double effective_scale(int iteration, int row) const;
  /// Those of `offsets` and `scales` that the rule uses; or empty.
  [[nodiscard]] const Weights& effective_weights() const;

  friend bool operator==(const Decoder&, const Decoder&) = default;
};

/// 16 for i16, 8 for i8, and 0 for floating point.
int integer_bits(Precision precision);
/// The numbers of an i16 or i8 decoder, with the defaults filled in. The default step of i8 depends
/// on the code's rate, over all its transmissions.
FixedPoint fixed_point_of(const Decoder& decoder, double rate = 0.5);
/// The decoder with those numbers, as a System holds it. In i8, the default step brings its own
/// default for the scale. Weights lose the values that only repeat, and may so become one.
Decoder with_defaults(Decoder decoder, double rate);

/// For another base graph: without the layer order, and without weights that go by layer.
Decoder without_rows(Decoder decoder);

/// Each offset that offset min-sum uses, once and ascending; for another rule, only 0.
std::vector<double> distinct_offsets(const Decoder& decoder);

/// For people: "spa, flooding, 10 iterations".
std::string describe(const Decoder& decoder);
/// The same, without the iterations.
std::string describe_algorithm(const Decoder& decoder);

/// For people: "natural", "reversed" or "rows 6,4,5". Empty under flooding.
std::string describe_order(const Decoder& decoder, int rows);

/// All the rows, `first` leading. Throws InputError if it repeats a row or names a missing one.
std::vector<int> complete_layer_order(std::span<const int> first, int rows);

std::vector<int> reversed_layer_order(int rows);

/// Throws InputError if a setting is out of range for a base graph with this many rows.
void validate(const Decoder& decoder, int rows);

}  // namespace spat
