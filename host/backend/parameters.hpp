#pragma once

#include <vector>

#include "kernels/common/tally.hpp"
#include "spat/job.hpp"

/// What every back end derives from a job.
namespace spat {

/// `iteration` counts from 1.
Weight weight_at(const Decoder& decoder, int iteration, int row);

/// For simulated frames. Its table of weights has its size, and with_weights() adds the values.
DecoderParameters parameters_of(const System& system);

/// Empty unless they differ by iteration or layer.
std::vector<Weight> weights_of(const Decoder& decoder);

inline DecoderParameters with_weights(DecoderParameters parameters, const Weight* values) {
  parameters.weights.values = parameters.weights.iterations != 0 ? values : nullptr;
  return parameters;
}
/// For those among them that were deferred, and for the caller's frames, whose posteriors are read.
DecoderParameters in_log_domain(DecoderParameters parameters);

/// If so, some frames may be deferred to the log domain.
inline bool runs_on_ratios(const DecoderParameters& parameters) {
  return parameters.kernel == CheckKernel::kSumProduct && !parameters.log_domain;
}
Transmission transmission_of(const SimulatedFrames& frames);

/// All the base graph's rows, in the order in which the decoder takes them.
std::vector<int> decoding_order(const System& system);

/// The iterations that a job wants counts of: all, or none.
int tracked_iterations(const Job& job);

Counts counts_of(const Tally& tally, std::uint64_t frames);

/// An answer of the right size, with every count at zero. Throws InputError for a malformed job.
Answer blank_answer(const Job& job);

}  // namespace spat
