#include "host/backend/parameters.hpp"

#include <cmath>

namespace spat {

DecoderParameters parameters_of(const Decoder& decoder) {
  // Without iterations the LLRs pass through, and likelihood ratios would only round them.
  return {.sum_product = decoder.rule == Rule::kSpa && decoder.iterations > 0,
          .layered = decoder.schedule == Schedule::kLayered,
          .early_stop = decoder.early_stop,
          .iterations = decoder.iterations,
          .scale = decoder.rule == Rule::kNormalizedMinSum ? static_cast<float>(decoder.scale) : 1,
          .offset = decoder.rule == Rule::kOffsetMinSum ? static_cast<float>(decoder.offset) : 0};
}

Transmission transmission_of(const SimulatedFrames& frames) {
  return {.seed = frames.noise.seed,
          .stream = frames.noise.stream,
          .first_frame = frames.first,
          .snr = static_cast<float>(std::pow(10.0, frames.snr_db / 10))};
}

std::vector<int> decoding_order(const System& system) {
  const bool layered = system.decoder.schedule == Schedule::kLayered;
  return complete_layer_order(layered ? system.decoder.layer_order : std::vector<int>{},
                              static_cast<int>(system.code().mother().rows.size()));
}

int tracked_iterations(const Job& job) {
  const auto* frames = std::get_if<SimulatedFrames>(&job.input);
  return frames != nullptr && frames->tracking != Tracking::kNone ? job.system.decoder.iterations
                                                                  : 0;
}

Counts counts_of(const Tally& tally, std::uint64_t frames) {
  // Powers of two keep the parts of a chunk exact, so that they add up alike in any order.
  constexpr double kCoarseSteps = kBceSteps / (1U << Tally::kCoarseBits);
  return {.frames = frames,
          .block_errors = tally.block_errors,
          .bit_errors = tally.bit_errors,
          .iterations = tally.iterations,
          .bit_error_squares = tally.bit_error_squares,
          .bce_sum = static_cast<double>(tally.bce) / kBceSteps,
          .bce_squares = static_cast<double>(tally.bce_squares) / kCoarseSteps / kCoarseSteps};
}

Answer blank_answer(const Job& job) {
  const std::uint64_t frames = checked_frame_count(job);
  Answer answer;
  if (std::holds_alternative<SimulatedFrames>(job.input)) {
    answer.chunks.resize((frames + job.system.chunk_frames() - 1) / job.system.chunk_frames());
    answer.by_iteration.resize(answer.chunks.size() * tracked_iterations(job));
  } else {
    answer.posteriors.resize(frames * job.system.code().k());
    answer.iterations.resize(frames);
  }
  return answer;
}

}  // namespace spat
