#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/common/parameters.hpp"

/// The plain data that the CPU kernels work on.
///
/// A variable or a message is one vector, and each lane holds one frame. Where that much state
/// would not fit the cache, the graph is *folded*: a vector holds `fold` positions of one block,
/// Z / fold apart, of fewer frames. A circulant maps such a bundle onto another, rotated, so the
/// kernels run on a graph that is `fold` times smaller, with a rotation of the lanes on each edge.
///
/// Member m of frame f is lane m * frames + f. An "offset" counts 32-bit lanes. In fixed point a
/// lane has two or four *parts*, each with another set of frames, and the tables are the same.
namespace spat::cpu {

using Offset = std::uint32_t;

/// The edges on which a check sends a nonzero message in iteration 1. A punctured bit is an erasure
/// until it gets such a message. A check with one erased neighbour, which is put last, updates only
/// that one. With two, all its messages are zero.
enum class FirstUpdate : std::uint8_t { kAllEdges, kLastEdge, kNoEdge };

/// Consecutive checks of one degree.
struct Run {
  int degree;
  int count;
  /// Whether fillers lie on an edge of these checks other than the first.
  bool ragged;
  FirstUpdate first_update;
  /// The row of the base graph in which it starts.
  int row;
};

/// Consecutive variables with `degree` incoming messages, and `zero_edges` more that are still
/// zero.
struct VariableRun {
  int degree;
  int zero_edges;
  int count;
};

/// Consecutive steps of the encoder with one number of terms.
struct EncodingRun {
  int terms;
  int steps;
};

/// Flooding's pass over the variables.
struct Gathering {
  /// The first `information_runs` hold the information bits.
  std::span<const VariableRun> runs;
  int information_runs;
  /// For each variable: itself, the edges with a message, then those without.
  std::span<const Offset> edges;
};

/// The syndrome takes this many consecutive checks at once, with a word of decisions for each.
inline constexpr int kStripeChecks = 8;

/// Edges from consecutive checks of a stripe to consecutive variables, as a circulant has them.
struct Diagonal {
  /// The variable that the stripe's first check would meet.
  std::int32_t variable;
  /// A constant: a 64-bit word for each check of the stripe, all ones if it has the edge.
  Offset checks;
  /// The rotation, in bits of a word of decisions.
  int rotation;
};

struct Stripe {
  int diagonals;
  /// For each check, the bits of the members that the graph keeps.
  std::array<std::uint64_t, kStripeChecks> kept;
};

/// One call of the generator, which gives each lane the noise of four neighbouring positions.
struct NoiseQuad {
  std::uint32_t number;
  /// Names this noise among all the patterns of one mother code and fold.
  std::uint32_t key;
  /// Two constants: what each lane adds to `number`, and by how many positions it is delayed to
  /// line up with the other members of its bundle.
  Offset skew;
  /// Tables::discard where the positions are not sent.
  std::array<std::uint32_t, 4> variables;
  /// A constant each: the root of how often each lane's position is sent.
  std::array<Offset, 4> copies;
  /// False if each of those that matters is 1 throughout.
  bool uneven;
};

/// Four neighbouring symbols, which share their calls of the generator.
struct SymbolQuad {
  std::uint32_t number;
  /// As Symbol::weight; 0 where there is no symbol.
  std::array<float, 4> weights;
};

/// A decoding graph, laid out for one decoder and vector width.
///
/// A *leaf* is a parity bit of degree 1. Its input to its check never changes, so it has no edge,
/// and the check's degree leaves it out. Only where the syndrome is wanted does the check store its
/// message to the leaf, from which the leaf's posterior follows.
struct Tables {
  int fold;
  /// In one part of a vector.
  std::size_t frames;
  /// Vectors that the other tables point into.
  const std::uint32_t* constants;

  int variables;
  /// No check meets a variable from this one on, but as its leaf.
  int inner_variables;
  /// Two spare variables: the leaf of every check without one, and a sink for unused noise.
  std::uint32_t no_leaf;
  std::uint32_t discard;
  /// The first variables hold the information bits. For each, a rotation that marks its fillers.
  std::span<const Offset> information_rotations;

  /// A *slot* is variable * fold + member. These are the slots of the k information bits.
  std::span<const std::uint32_t> information;
  /// By position.
  std::span<const std::uint32_t> slot_at;
  /// For each step of the encoder: its slot, and the slots to XOR.
  std::span<const std::uint32_t> encoding;
  std::span<const EncodingRun> encoding_runs;
  std::span<const NoiseQuad> noise;
  std::size_t noise_keys;
  /// If there are any, they take the place of `noise`. Each has the slots of its bits, by axis.
  std::span<const SymbolQuad> symbols;
  std::span<const std::uint32_t> symbol_slots;
  /// The slots that no symbol sends, and whether any is sent twice. If none is, the others' LLRs
  /// need no sums.
  std::span<const std::uint32_t> unsent_slots;
  bool repeats_slots;
  Modulation modulation;
  std::span<const Offset> unsent;
  std::span<const Offset> leaves;

  std::span<const Run> check_runs;
  /// For each check: its leaf, then its other variables. Messages are stored in this order.
  std::span<const Offset> check_edges;
  /// A rotation for each of those: four constants, which are the lanes to take on the way to the
  /// check, those on the way back, and masks of the fillers in the variable and in the check. The
  /// leaf is not rotated.
  std::span<const Offset> check_rotations;

  Gathering gathering;
  /// For the first iteration, in which some messages are known to be zero.
  Gathering first_gathering;

  /// A few checks without a leaf, to try before the whole syndrome. For each: its degree, then a
  /// variable and a rotation for each edge.
  std::span<const Offset> probes;
  std::span<const Stripe> stripes;
  std::span<const Diagonal> diagonals;
};

/// Noise that one job leaves for the next on the same frames: a quad for each key of each
/// Tables::frames frames, and whether it has been drawn. Null where no job will want it.
struct SharedNoise {
  float* quads;
  std::uint8_t* drawn;
};

/// One thread's memory, aligned for vectors. The first three hold one SIMD batch of frames, in this
/// order and without gaps.
struct Workspace {
  /// A vector for each variable, the spare ones included, and then the information bits sent. A
  /// layered decoder makes the first its posteriors.
  float* channel;
  /// A vector for each edge, with its lanes in the variable's order or, if layered, the check's.
  float* messages;
  /// A vector for each variable: flooding's posteriors, and the messages to the leaves.
  float* posteriors;
  /// From the first batch to the second.
  std::size_t batch_floats;

  /// As large as `channel`, for results on their way out and picked frames on their way in.
  float* results;
  /// kScratchPerEdge vectors for each edge of the largest check.
  float* scratch;
  /// With symbols: a vector for each slot, in which their LLRs add up. Otherwise one for each
  /// variable.
  float* demapped;
  /// For biased frames: two vectors for each axis, or one for each variable. All are zero.
  float* pushes;
  /// A word for each slot, with a bit for each of 64 frames, then two vectors to spare, and then
  /// the encoder's own.
  std::uint64_t* codeword;
  /// A word for each variable, with a bit for each part of each lane. There are kStripeChecks
  /// words to spare on either side.
  std::uint64_t* decisions;
  SharedNoise noise;

  [[nodiscard]] Workspace second_batch() const {
    Workspace second = *this;
    for (float** const part : {&second.channel, &second.messages, &second.posteriors}) {
      *part += batch_floats;
    }
    return second;
  }
};

inline constexpr int kScratchPerEdge = 6;
inline constexpr std::uint64_t kFramesPerCodeword = 64;
inline constexpr std::uint64_t kNoFrame = ~std::uint64_t{0};

}  // namespace spat::cpu
