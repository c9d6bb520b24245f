#pragma once

#include <optional>
#include <vector>

#include "spat/options.hpp"
#include "spat/transport_block.hpp"

/// From options to the sizes of a transport block. Each function throws InputError for a bad
/// option.
namespace spat {

/// Whether --tbs or --prbs is set. Otherwise it refuses the options that need one.
bool names_a_transport_block(const Options& options);

struct TransportSizes {
  /// Code blocks in a row with the same lengths.
  struct Group {
    /// E of the first transmission, and of each that --retransmit-n lists.
    std::vector<int> lengths;
    int count = 0;
  };

  Segmentation segmentation;
  std::vector<Group> groups;
};

TransportSizes transport_sizes_from(const Options& options);

/// --ncb, or what --tbs-lbrm gives, or 0.
int buffer_bits_from(const Options& options);

/// The options of one code block with these lengths, but for its k and n.
Options code_block_options(const Options& options, std::span<const int> lengths);

std::optional<Scrambling> scrambling_from(const Options& options);

}  // namespace spat
