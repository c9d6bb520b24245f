#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "spat/backend.hpp"

/// A fixed-point decoder's integers, for a test bench. docs/fixed-point.md defines the arithmetic.
namespace spat {

/// The decoding graph in the order of its updates. Variables count as in DecodingGraph.
struct UpdateOrder {
  explicit UpdateOrder(const System& system);

  [[nodiscard]] int layers() const { return static_cast<int>(rows.size()); }

  /// The base graph's row of each layer.
  std::vector<int> rows;
  /// The first check of each layer and the first edge of each check; then the number of all.
  std::vector<int> layer_starts{0};
  std::vector<int> check_starts{0};
  /// Of each edge.
  std::vector<int> variables;
  /// For each check: 1 if its last edge leads to a parity bit of degree 1.
  std::vector<int> has_leaf;
  /// For each iteration and layer: in steps, and in units of 2^-15.
  std::vector<int> offsets;
  std::vector<int> scales;
  /// The largest magnitudes.
  int message_limit = 0;
  int posterior_limit = 0;
  /// How often an iteration shows its posteriors: after each layer, or once. It is once under
  /// flooding, and where one frame's layers would pass limits::kVectorValues.
  int posterior_steps = 1;
};

struct IntegerTrace {
  /// For each variable.
  std::vector<std::int16_t> channel;
  /// For each iteration and edge.
  std::vector<std::int16_t> messages;
  /// Of every variable after each of UpdateOrder::posterior_steps.
  std::vector<std::int16_t> posteriors;
  /// The k bits decided.
  std::vector<std::uint8_t> decisions;
  int iterations = 0;
  bool checks_hold = false;
};

/// The most messages and posteriors that a frame's trace holds.
std::uint64_t trace_values(const System& system, const UpdateOrder& order);

/// Decodes one frame of an i8 or i16 system. The kernels keep no messages that they can do without,
/// so these are worked out again, and must give the kernels' posteriors at every step.
IntegerTrace trace_integers(const System& system, const UpdateOrder& order,
                            std::span<const float> llrs, const CpuSettings& settings = {});

}  // namespace spat
