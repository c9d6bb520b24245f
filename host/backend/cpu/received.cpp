#include "host/backend/cpu/received.hpp"

#include <algorithm>
#include <cmath>

#include "host/backend/parameters.hpp"
#include "host/text/any_value.hpp"
#include "kernels/common/saturation.hpp"

namespace spat::cpu {
namespace {

/// Simulated LLRs suit likelihood ratios, and a caller's may be of any size. A ratio cannot hold a
/// large one, and rounds a small one to 0. Overconfident ones also give saturated messages that
/// oppose each other in the last iteration, where no check sees the conflict any more.
bool needs_log_domain(FrameOutcome outcome, std::span<const float> llrs,
                      std::span<const float> posteriors) {
  const auto passes = [](float limit) {
    return [limit](float llr) { return std::abs(llr) > limit; };
  };
  constexpr float kLeastPosterior = 1e-3F;
  constexpr float kLargestMessage = 16;
  return outcome.deferred || any_value(llrs, passes(ratios::kLargestLlr)) ||
         any_value(posteriors, [](float llr) { return std::abs(llr) < kLeastPosterior; }) ||
         (!outcome.checks_hold && any_value(llrs, passes(kLargestMessage)));
}

}  // namespace

void decode_received(const Target& target, const Plan& plan, const Workspace& memory,
                     const Job& job, const Task& task, Answer& answer, const StopFlag* stop) {
  const auto& frames = std::get<ReceivedFrames>(job.input);
  const Tables tables = plan.tables();
  const std::vector<std::uint32_t> slots = plan.sent_slots(job.system);
  const std::size_t n = slots.size();
  const std::size_t k = tables.information.size();
  const auto decode = [&](const DecoderParameters& parameters, std::span<const float> input,
                          std::span<float> output) {
    std::vector<FrameOutcome> outcomes(input.size() / n);
    target.chain(parameters)
        .decode(tables, parameters, {.llrs = input, .slots = slots}, memory,
                {.posteriors = output, .outcomes = outcomes}, stop);
    return outcomes;
  };
  const auto llrs = frames.llrs.subspan(task.first * n, task.frames * n);
  const auto posteriors = std::span(answer.posteriors).subspan(task.first * k, task.frames * k);
  const DecoderParameters exact = in_log_domain(plan.parameters());
  const bool on_ratios = !frames.needs_magnitudes && runs_on_ratios(plan.parameters());
  std::vector<FrameOutcome> outcomes =
      decode(on_ratios ? plan.parameters() : exact, llrs, posteriors);

  std::vector<std::size_t> deferred;
  std::vector<float> again;
  for (std::size_t frame = 0; on_ratios && frame < task.frames; ++frame) {
    const auto own = llrs.subspan(frame * n, n);
    if (needs_log_domain(outcomes[frame], own, posteriors.subspan(frame * k, k))) {
      deferred.push_back(frame);
      again.insert(again.end(), own.begin(), own.end());
    }
  }
  std::vector<float> found(deferred.size() * k);
  const std::vector<FrameOutcome> later = decode(exact, again, found);
  for (std::size_t index = 0; index < deferred.size(); ++index) {
    outcomes[deferred[index]] = later[index];
    std::ranges::copy(std::span(found).subspan(index * k, k), &posteriors[deferred[index] * k]);
  }
  for (std::size_t frame = 0; frame < task.frames; ++frame) {
    answer.iterations[task.first + frame] = outcomes[frame].iterations;
    answer.checks_hold[task.first + frame] = outcomes[frame].checks_hold ? 1 : 0;
  }
}

}  // namespace spat::cpu
