#include "host/backend/cpu/inspector.hpp"

#include <utility>

#include "host/backend/bias.hpp"
#include "spat/backend.hpp"

namespace spat::cpu {
namespace {

System on_the_cpu(System system) {
  if (system.decoder.precision == Precision::kF16) {
    system.decoder.precision = Precision::kF32;
  }
  return system;
}

}  // namespace

Inspector::Inspector(const System& system)
    : system_(on_the_cpu(system)),
      target_(choose_target("auto")),
      // A frame is drawn with the others of its vector, so the fewer those are, the better.
      plan_(system_, target_.lanes, choose_fold(system_, target_.lanes, 0)),
      sent_(plan_.sent_slots(system_)) {}

void Inspector::inspect(std::span<const SimulatedFrames> frames, const StopFlag* stop,
                        const Observer& observer) {
  const Tables tables = plan_.tables();
  const std::vector<int>& positions = system_.graph->positions;
  Workspace workspace = memory_.workspace_for(plan_);
  workspace.pushes = memory_.pushes_for(plan_);
  std::vector<float> llrs;
  std::vector<float> signs;
  llrs.reserve(frames.size() * sent_.size());
  signs.reserve(frames.size() * positions.size());
  for (const SimulatedFrames& frame : frames) {
    const BiasTables bias = frame.bias ? frame.bias->tables() : BiasTables();
    Transmission link = transmission_of(frame);
    link.bias = frame.bias ? &bias : nullptr;
    link.first_frame -= frame.first % tables.frames;
    target_.kernels->transmit(tables, link, workspace);
    for (const std::uint32_t slot : sent_) {
      llrs.push_back(
          std::exchange(workspace.channel[slot * tables.frames + frame.first % tables.frames], 0));
    }
    for (const int position : positions) {
      const std::uint64_t bits = workspace.codeword[tables.slot_at[position]];
      signs.push_back((bits >> frame.first % kFramesPerCodeword & 1U) != 0 ? -1 : 1);
    }
  }

  std::vector<float> posteriors(positions.size());
  const auto show = [&] {
    for (std::size_t frame = 0; frame < frames.size(); ++frame) {
      for (std::size_t variable = 0; variable < positions.size(); ++variable) {
        posteriors[variable] =
            workspace.results[tables.slot_at[positions[variable]] * tables.frames + frame] *
            signs[frame * positions.size() + variable];
      }
      observer(frame, posteriors);
    }
  };
  std::vector<float> information(frames.size() * system_.code().k());
  std::vector<FrameOutcome> outcomes(frames.size());
  const DecoderParameters parameters = in_log_domain(plan_.parameters());
  target_.chain(parameters)
      .decode(tables, parameters, {.llrs = llrs, .slots = sent_}, workspace,
              {.posteriors = information, .outcomes = outcomes, .trace = show}, stop);
}

}  // namespace spat::cpu
