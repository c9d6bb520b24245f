#pragma once

#include <span>

#include "host/search/rng.hpp"
#include "spat/block_pattern.hpp"
#include "spat/decoder.hpp"

/// Random moves of min-sum's offsets or scales, whichever the rule uses. They keep to steps that
/// are powers of two, which hardware likes, and which are exact in a file.
namespace spat {

/// All by the same amount.
void move_correction(Decoder& decoder, Rng& rng);

/// Some iterations or layers against the others. `layers` are the rows in use.
void move_weights(Decoder& decoder, const BlockPattern& pattern, std::span<const int> layers,
                  Rng& rng);

}  // namespace spat
