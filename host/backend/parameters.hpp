#pragma once

#include <vector>

#include "kernels/common/tally.hpp"
#include "spat/job.hpp"

/// What every back end derives from a job.
namespace spat {

DecoderParameters parameters_of(const Decoder& decoder);
Transmission transmission_of(const SimulatedFrames& frames);

/// Transmission::wanted, for `count` frames from the job's frame `first`, in whole words of 64
/// frames. Empty where all are wanted.
std::vector<std::uint32_t> wanted_words(const SimulatedFrames& frames, std::uint64_t first,
                                        std::uint64_t count);

/// All the base graph's rows, in the order in which the decoder takes them.
std::vector<int> decoding_order(const System& system);

/// The iterations that a job wants counts of: all, or none.
int tracked_iterations(const Job& job);

Counts counts_of(const Tally& tally, std::uint64_t frames);

/// An answer of the right size, with every count at zero. Throws InputError for a malformed job.
Answer blank_answer(const Job& job);

}  // namespace spat
