#pragma once

#include <array>
#include <cstdint>

#include "kernels/common/tally.hpp"

/// The plain data that the general CUDA kernels work on. The fast ones share some of it.
///
/// A block decodes C codewords with T = C Z threads. Thread z C + c owns check z of every row and
/// position z of every column of codeword c, so the block acts as one code with lifting size T and
/// shifts times C. A thread's state is a list of 4-byte *slots*. Slot 0 stands in for a missing
/// leaf; then each column has its posterior, for flooding its channel value, and its messages.
/// A message lies with its variable, so one rotation finds both.
///
/// A *leaf* is a parity column of degree 1, with one slot and no message, as on the CPU. Where the
/// syndrome is wanted, its decision takes the place of its codeword bit.
///
/// A graph without circulants that suit this is *scattered*: its variables are dealt out to the Z
/// threads of a codeword, for any Z, and tables list each check's edges.
namespace spat::cuda {

inline constexpr std::uint32_t kMostThreads = 384;
inline constexpr std::uint32_t kSlotBytes = 4;
/// The largest degrees of BG2 and BG1, up to which checks are unrolled. Kernels for the first need
/// fewer registers.
inline constexpr int kNarrowDegree = 10;
inline constexpr int kWideDegree = 19;

/// In shared memory a thread's slots are neighbours, and their odd number spreads a warp over the
/// banks. In global memory the threads of a slot are neighbours, so accesses coalesce.
inline constexpr std::uint32_t kGlobalSlotStride = kMostThreads * kSlotBytes;
inline constexpr std::uint32_t kGlobalSlotShift = 16;

template <class Item>
struct Table {
  const Item* items;
  std::uint32_t size;
};

struct alignas(8) Edge {
  /// The byte offset of thread 0's variable. For global memory: the rotation in bytes, plus the
  /// slot number shifted by kGlobalSlotShift. In a scattered graph: the byte offset in codeword 0.
  std::uint32_t variable;
  /// From the variable to the message, in bytes.
  std::uint32_t to_message;
};

/// One load fetches two edges.
struct alignas(16) EdgePair {
  Edge first;
  Edge second;
};

struct alignas(16) Row {
  std::uint32_t first_pair;
  std::uint32_t degree;
  /// The leaf's input to the check. It is 0 in a check that the graph drops, which silences it.
  std::uint32_t leaf_slot;
  std::uint16_t leaf_column;
  /// Whether a layered decoder must wait for the rows before.
  std::uint8_t waits;
  /// In the base graph.
  std::uint8_t number;
};

struct alignas(8) Column {
  std::uint32_t slot;
  std::int32_t degree;
};

enum class Reception : std::uint8_t { kSent, kUnsent, kFiller };

/// One position of a kept column.
struct alignas(8) Cell {
  /// Its number among the information bits, or -1.
  std::int32_t information;
  Reception reception;
};

/// One of the four positions that share a call of the generator, in codeword 0.
struct alignas(16) NoiseTarget {
  std::uint32_t bit;
  std::uint32_t state_offset;
  /// 0 where the position is not sent.
  float copies;
  float root_copies;
};

struct NoiseQuad {
  std::array<NoiseTarget, 4> targets;
  std::uint32_t number;
};

/// A position that is sent, where the link has symbols.
struct alignas(16) Receiver {
  /// In codeword 0.
  std::uint32_t state_offset;
  std::uint32_t first_passage;
  std::uint32_t passages;
  /// The byte of its code bit, in codeword 0.
  std::uint32_t bit;
};

/// One copy of a position, on one axis of one symbol.
struct alignas(16) Passage {
  /// The symbol's number times its axes, plus the axis.
  std::uint32_t axis;
  float weight;
  /// Which of the axis's bits it is.
  std::uint32_t bit;
};

/// Steps of the encoder, or scattered checks, between two barriers.
struct alignas(16) Level {
  std::uint32_t first;
  std::uint32_t end;
  /// Z where they are independent. Otherwise it is 1, and one thread takes them in turn.
  std::uint32_t stride;
};

/// Codeword bits are bytes, T for each column. These are those of codeword 0.
struct alignas(16) EncodingStep {
  std::uint32_t bit;
  std::uint32_t first_term;
  std::uint32_t terms;
};

struct Encoder {
  Table<Level> levels;
  Table<EncodingStep> steps;
  Table<std::uint32_t> terms;
};

struct Receivers {
  Table<Receiver> positions;
  Table<Passage> passages;
  Modulation modulation;
};

struct alignas(16) ScatteredCheck {
  std::uint32_t first_edge;
  /// Without the leaf.
  std::uint32_t degree;
  /// The byte offsets, in codeword 0, of the leaf's input and of its decision. Both are 0 for a
  /// check without a leaf, which so reads slot 0.
  std::uint32_t leaf_input;
  std::uint32_t leaf_bit;
};

struct Graph {
  std::uint32_t lifting;
  std::uint32_t codewords;
  std::uint32_t slots;
  /// Columns with information bits come first, and leaves last.
  std::uint32_t information_columns;
  std::uint32_t variable_columns;
  Table<Column> columns;
  Table<Cell> cells;
  Table<Row> rows;
  Table<EdgePair> edges;
  /// Each information bit's byte in codeword 0.
  Table<std::uint32_t> information;
  Encoder encoder;
  Table<NoiseQuad> noise;
  /// If there are any, they take the place of `noise`.
  Receivers receivers;
  /// For a scattered graph, in place of `rows` and `edges`.
  Table<Level> check_levels;
  Table<ScatteredCheck> checks;
  Table<Edge> check_edges;
  /// Each check's row of the base graph, if there are weights.
  Table<std::uint32_t> check_rows;
};

/// The frames of one job that one launch holds.
template <class Tables>
struct PieceOf {
  Tables graph;
  DecoderParameters decoder;
  Transmission transmission;
  /// A bit for each frame, set where it is to be decoded. Null for all.
  const std::uint32_t* wanted;
  /// For sum-product on likelihood ratios, and otherwise null: a bit for each frame, which that
  /// kernel sets to leave the frame to the kernel in the log domain.
  std::uint32_t* deferred;
  /// The caller's LLRs, one for each cell of each frame; null for simulated frames.
  const float* llrs;
  float* posteriors;
  /// Both are zero at the start.
  FrameOutcome* outcomes;
  Tracks tracks;
  std::uint32_t frames;
  /// An item is one block's load of frames. They are numbered through the launch.
  std::uint32_t first_item;
};

using Piece = PieceOf<Graph>;

struct ChainLaunch {
  Table<Piece> pieces;
  std::uint32_t items;
  /// A block takes this many items at a time, at most 32. Where few frames are wanted, it passes
  /// over them all at once.
  std::uint32_t items_per_group;
  /// For the kernels that keep their state in global memory: `workspace_bytes` for each block.
  unsigned char* workspace;
  std::uint32_t workspace_bytes;
};

/// The frames of one chunk that one launch holds, at their end or after one iteration.
struct alignas(16) Segment {
  std::uint32_t first_outcome;
  std::uint32_t frames;
  std::uint32_t first_track;
  /// 0 for the end.
  std::uint16_t iteration;
  std::uint16_t track_length;
};

struct CountLaunch {
  Table<Segment> segments;
  const FrameOutcome* outcomes;
  const IterationOutcome* tracks;
  Tally* tallies;
};

struct FailureSelection {
  Table<FrameOutcome> outcomes;
  /// The indices of the outcomes that are block errors, ascending. There is room for all outcomes.
  std::uint32_t* failures;
  std::uint32_t* count;
};

/// Each cell's LLR is the sum over the bits of the frame that carry its position.
struct LlrGather {
  /// Cell c has the bits from starts[c] up to starts[c + 1].
  Table<std::uint32_t> starts;
  Table<std::uint32_t> bits;
  const float* received;
  float* by_cell;
  std::uint32_t frames;
};

}  // namespace spat::cuda
