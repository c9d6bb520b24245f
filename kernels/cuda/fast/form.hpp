#pragma once

#include <cstdint>

#include "kernels/common/parameters.hpp"

/// What a fast kernel is compiled for. Its generated source is a *spec*: a class with a `Rule`, and
/// the constants `kForm`, `kRows`, `kEdges` and `kSteps`.
///
/// A block decodes C codewords with exactly T = C Z threads, which own the checks and positions as
/// in the general kernels. Shared memory has two words for each codeword, and then *slots* of a
/// word for each thread: the posterior of each column, for flooding its next posterior, the leaves,
/// the *private words* that the registers cannot hold, and the optional rows. A thread's private
/// words are its checks' messages, and for flooding its channel values.
///
/// Where shared memory cannot hold all leaves, some are *private leaves*. They borrow a column's
/// slot while their channel is drawn, and are private words from then on.
namespace spat::cuda::fast {

/// How the channel is drawn.
enum class Front : std::uint8_t {
  /// One transmission over AWGN.
  kBpsk,
  /// Each axis once, where no position is sent twice.
  kAxes,
  /// Each position from all its axes.
  kPositions
};

enum class Storage : std::uint8_t {
  /// A private word for each message.
  kPlain,
  /// For min-sum: the check's two magnitudes, and two flags for each message.
  kCompressed,
  /// A row that only some patterns have. It then takes the next slots, for its leaf and messages.
  kOptional
};

inline constexpr int kMessagesPerFlagWord = 8;
constexpr int compressed_words(int degree) {
  return 2 + (degree + kMessagesPerFlagWord - 1) / kMessagesPerFlagWord;
}
constexpr std::uint32_t bytes_before_slots(std::uint32_t codewords) { return 8 * codewords; }

struct Edge {
  int column;
  int shift;
  bool may_be_filler;
};

struct Row {
  int first_edge;
  /// Without the leaf.
  int degree;
  Storage storage;
  int first_word;
  bool has_leaf;
  int leaf_slot;
  /// -1 unless it is a private leaf.
  int leaf_word;
  /// Whether it writes a column that a row since the last barrier wrote.
  bool waits;
  /// Whether it is one of the rows whose sum gives the first parity column.
  bool in_core;
  /// In the base graph.
  int number;
};

constexpr int words_of(Row row) {
  return row.storage == Storage::kCompressed ? compressed_words(row.degree) : row.degree;
}

/// The encoder takes a parity column from one row, or with kCore from the sum of the core's rows.
struct Step {
  static constexpr int kCore = -1;

  int row;
  Edge parity;
};

struct Form {
  std::uint32_t lifting;
  std::uint32_t codewords;
  /// These come first.
  int information_columns;
  /// Without the leaves.
  int columns;
  int rows;
  bool encodes_by_circulant;
  int steps;

  int private_leaves;
  int register_words;
  int first_channel_word;
  int first_word_slot;
  int first_optional_slot;
  /// Whether each shift's address has a register.
  bool holds_addresses;

  bool sum_product;
  bool layered;
  bool tracked;
  bool biased;
  bool scales;
  bool offsets;
  /// Whether those differ by iteration or layer.
  bool weighted;
  /// From sm_86 on.
  bool has_signed_min;
  Front front;
  Modulation modulation;
};

}  // namespace spat::cuda::fast
