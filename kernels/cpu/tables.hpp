#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/common/parameters.hpp"

/// The plain data that the CPU kernels work on. Each SIMD lane holds one frame, so a variable or
/// a message is one vector. An "offset" counts floats: the index times the number of lanes.
namespace spat::cpu {

using Offset = std::uint32_t;

/// Consecutive nodes of one degree.
struct Run {
  int degree;
  int count;
};

/// Four neighbouring positions, which share one call of the generator.
struct NoiseQuad {
  std::uint32_t number;
  /// Tables::discard where the position is not sent.
  std::array<std::uint32_t, 4> variables;
  std::array<float, 4> copies;
  std::array<float, 4> root_copies;
};

/// A decoding graph, laid out for one decoder and vector width.
///
/// A *leaf* is a parity bit of degree 1. What it tells its check never changes, so it needs no
/// message, and the check's degree leaves it out. Early stop reads its posterior, and so has none.
struct Tables {
  int information_bits;
  int variables;
  /// Two spare variables: the leaf of every check without one, and a sink for unused noise.
  std::uint32_t no_leaf;
  std::uint32_t discard;

  /// For each parity bit: its variable, the number of terms, and the variables to XOR.
  std::span<const std::uint32_t> encoding;
  std::span<const NoiseQuad> noise;
  std::span<const Offset> unsent;
  /// The variable of each of the n bits sent.
  std::span<const Offset> sent;
  std::span<const Offset> leaves;

  std::span<const Run> check_runs;
  /// For each check: its leaf, then its other variables. Messages are stored in this order.
  std::span<const Offset> check_edges;

  /// For flooding. The first `information_runs` runs hold the information bits.
  std::span<const Run> variable_runs;
  int information_runs;
  /// For each variable: itself, then its messages.
  std::span<const Offset> variable_edges;
};

/// One thread's memory, aligned for vectors.
struct Workspace {
  /// A vector for each variable, the spare ones included.
  float* channel;
  float* posteriors;
  /// A vector for each edge.
  float* messages;
  /// A vector for each information bit: the posteriors of frames that stopped early.
  float* stopped;
  /// kScratchPerEdge vectors for each edge of the largest check.
  float* scratch;
  /// A word for each variable, with a bit for each of 32 frames.
  std::uint32_t* codeword;
};

inline constexpr int kScratchPerEdge = 3;

}  // namespace spat::cpu
