#include "host/backend/parameters.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/common/saturation.hpp"

namespace spat {
namespace {

// Rounded down, it could leave an LLR of exactly half a step short of its tie.
float reciprocal_rounded_up(double step) {
  const auto nearest = static_cast<float>(1 / step);
  return nearest >= 1 / step ? nearest : std::nextafter(nearest, 2 * nearest);
}

double message_limit_of(const Decoder& decoder) {
  return decoder.message_limit != 0 ? decoder.message_limit : kLargestLlr;
}

WeightTable table_size_of(const Decoder& decoder) {
  const Weights& weights = decoder.effective_weights();
  return {.iterations = std::min(weights.iterations(), decoder.iterations), .rows = weights.rows()};
}

Quantization quantization_of(const Decoder& decoder, Weight weight) {
  if (integer_bits(decoder.precision) == 0) {
    return {};
  }
  const FixedPoint fixed = fixed_point_of(decoder);
  return {.storage_bits = integer_bits(decoder.precision),
          .step = static_cast<float>(fixed.llr_step),
          .steps_per_llr = reciprocal_rounded_up(fixed.llr_step),
          .channel_limit = FixedPoint::limit(fixed.channel_bits),
          .message_limit = static_cast<int>(
              std::min<double>(FixedPoint::limit(fixed.message_bits),
                               std::round(message_limit_of(decoder) / fixed.llr_step))),
          .posterior_limit = FixedPoint::limit(fixed.posterior_bits),
          .scale = weight.fixed_scale,
          .offset = weight.fixed_offset};
}

// A frame that wanders for long is chaotic: rounding decides how it ends. To decode it anew because
// of a late conflict would draw a second outcome for frames that were picked by their first, which
// biases the BLER. So it is deferred before that. Longer codes converge smoothly for longer.
int ratio_iterations_of(const DecodingGraph& graph) {
  return std::max(20, static_cast<int>(std::sqrt(graph.variables())));
}

}  // namespace

Weight weight_at(const Decoder& decoder, int iteration, int row) {
  const double scale = decoder.effective_scale(iteration, row);
  const double offset = decoder.effective_offset(iteration, row);
  Weight weight{.scale = static_cast<float>(scale), .offset = static_cast<float>(offset)};
  if (integer_bits(decoder.precision) != 0) {
    const FixedPoint fixed = fixed_point_of(decoder);
    weight.fixed_scale = static_cast<int>(std::lround(std::ldexp(scale, Quantization::kScaleBits)));
    weight.fixed_offset = static_cast<int>(std::min<long>(std::lround(offset / fixed.llr_step),
                                                          FixedPoint::limit(fixed.posterior_bits)));
  }
  return weight;
}

DecoderParameters parameters_of(const System& system) {
  const Decoder& decoder = system.decoder;
  const Weight weight = weight_at(decoder, 1, 0);
  // Without iterations the LLRs pass through, and likelihood ratios would only round them.
  return {.kernel = decoder.iterations > 0 ? traits_of(decoder.rule).kernel : CheckKernel::kMinSum,
          .log_domain = decoder.message_limit != 0,
          .layered = decoder.schedule == Schedule::kLayered,
          .early_stop = decoder.early_stop,
          .iterations = decoder.iterations,
          .ratio_iterations = ratio_iterations_of(*system.graph),
          .scale = weight.scale,
          .offset = weight.offset,
          .channel_limit = kLargestLlr,
          .message_limit = static_cast<float>(message_limit_of(decoder)),
          .fixed = quantization_of(decoder, weight),
          .weights = table_size_of(decoder)};
}

std::vector<Weight> weights_of(const Decoder& decoder) {
  const WeightTable size = table_size_of(decoder);
  std::vector<Weight> weights;
  weights.reserve(size.iterations * size.rows);
  for (int iteration = 1; iteration <= size.iterations; ++iteration) {
    for (int row = 0; row < size.rows; ++row) {
      weights.push_back(weight_at(decoder, iteration, row));
    }
  }
  return weights;
}

DecoderParameters in_log_domain(DecoderParameters parameters) {
  parameters.log_domain = true;
  return parameters;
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
          .bce_squares = static_cast<double>(tally.bce_squares) / kCoarseSteps / kCoarseSteps,
          .undetected_errors = tally.undetected_errors};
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
    answer.checks_hold.resize(frames);
  }
  return answer;
}

}  // namespace spat
