#pragma once

#include <array>
#include <cstdint>

#include "kernels/cuda/tables.hpp"

/// What a fast kernel reads at run time: all in which the patterns of one code differ.
///
/// A *cell* is one position of a kept column: the column's slot times Z, plus the place in it.
namespace spat::cuda::fast {

inline constexpr std::uint16_t kNoCell = 0xFFFF;
inline constexpr int kMostRows = 128;

/// A word of *flags* holds one for each of 16 rows or columns and each frame, from the places of
/// the signs downwards.
inline constexpr int kFlagsPerWord = 16;
constexpr int flag_words(int flags) { return (flags + kFlagsPerWord - 1) / kFlagsPerWord; }

struct alignas(8) Cells {
  std::array<std::uint16_t, 4> cells;
};

constexpr std::uint32_t entries_per_axis(std::uint32_t bits) { return (bits + 3) / 4; }

/// The four positions, or axes, that share a call of the generator.
struct alignas(16) Quad {
  Cells positions;
  std::uint32_t number;
};

struct alignas(8) Copies {
  float count;
  float root;
};

/// How some cells are received.
struct ChannelTables {
  Table<Quad> quads;
  /// For Front::kBpsk: four for each quad. Empty if no position is sent twice.
  Table<Copies> copies;
  /// For Front::kAxes: the cells of the bits of each quad's axes, in entries_per_axis(); and their
  /// weight.
  Table<Cells> axes;
  float weight;
  /// For Front::kPositions. Their `bit` is the cell times the codewords of a block.
  Receivers receivers;
};

struct Tables {
  /// Four bits to an entry.
  Table<Cells> information;
  std::uint32_t information_bits;
  Table<std::uint32_t> fillers;
  /// The other cells that are not sent, outside the leaves.
  Table<std::uint32_t> erasures;
  /// Z words for each word of flags: which cells of the first columns hold information bits, and
  /// which checks of each row are kept.
  Table<std::uint32_t> is_information;
  Table<std::uint32_t> is_kept;
  /// A bit for each row.
  std::array<std::uint32_t, kMostRows / 32> has_row;
  /// For a matrix that cannot be encoded by circulant.
  Encoder encoder;
  ChannelTables channel;
  ChannelTables private_leaves;
};

using Piece = PieceOf<Tables>;

/// One block for each item.
struct Launch {
  Table<Piece> pieces;
};

}  // namespace spat::cuda::fast
