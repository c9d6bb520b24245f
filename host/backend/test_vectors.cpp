#include "spat/test_vectors.hpp"

#include <algorithm>
#include <utility>

#include "host/backend/bias.hpp"
#include "host/backend/cpu/memory.hpp"
#include "host/backend/cpu/target.hpp"
#include "spat/error.hpp"

namespace spat {

std::vector<DrawnFrame> draw_frames(const System& system, double snr_db, Noise noise,
                                    std::span<const std::uint64_t> numbers,
                                    const CpuSettings& settings,
                                    const std::shared_ptr<const Bias>& bias) {
  const SimulatedFrames input{.snr_db = snr_db, .noise = noise, .bias = bias};
  const BiasTables bias_tables = bias ? bias->tables() : BiasTables();
  checked_frame_count({.system = system, .input = input});
  const cpu::Target& target = cpu::choose_target(settings.simd);
  const cpu::Plan plan(system, target.lanes, cpu::choose_fold(system, target.lanes, 0));
  const cpu::Tables tables = plan.tables();
  cpu::Memory memory;
  cpu::Workspace workspace = memory.workspace_for(plan);
  workspace.pushes = memory.pushes_for(plan);

  const std::vector<std::uint32_t> sent = plan.sent_slots(system);
  std::vector<DrawnFrame> frames;
  for (const std::uint64_t number : numbers) {
    Transmission link = transmission_of(input);
    link.bias = bias ? &bias_tables : nullptr;
    link.first_frame = number - number % tables.frames;
    target.kernels->transmit(tables, link, workspace);
    DrawnFrame& frame = frames.emplace_back(DrawnFrame{.number = number});
    for (const std::uint32_t slot : tables.information) {
      frame.information.push_back(workspace.codeword[slot] >> number % cpu::kFramesPerCodeword &
                                  1U);
    }
    for (const std::uint32_t slot : sent) {
      frame.llrs.push_back(
          std::exchange(workspace.channel[slot * tables.frames + number % tables.frames], 0.0F));
    }
  }
  return frames;
}

Answer trace_decoder(const System& system, std::span<const float> llrs,
                     const std::function<void(const TraceStep&)>& show, const CpuSettings& settings,
                     bool by_layer) {
  Answer answer = blank_answer({.system = system, .input = ReceivedFrames{llrs}});
  if (answer.iterations.size() != 1 || system.decoder.precision == Precision::kF16) {
    throw InputError("a trace is of one frame, in f32, i16 or i8");
  }
  const cpu::Target& target = cpu::choose_target(settings.simd);
  const int fold = cpu::choose_fold(system, target.lanes, settings.cache_bytes);
  const cpu::FoldedGraph folded(*system.graph, fold);
  const cpu::Plan plan(system, target.lanes, fold, cpu::Plan::Runs::kWithinLayers);
  const cpu::Tables tables = plan.tables();
  cpu::Memory memory;
  const cpu::Workspace workspace = memory.workspace_for(plan);

  std::vector<float> posteriors(system.graph->variables());
  const auto show_step = [&](int iteration, std::optional<int> row) {
    std::ranges::transform(system.graph->positions, posteriors.begin(), [&](int position) {
      return workspace.results[folded.slot_at(position) * tables.frames];
    });
    show({.iteration = iteration, .row = row, .posteriors = posteriors});
  };
  const std::span<const cpu::Run> runs = tables.check_runs;
  std::size_t calls = 0;
  const auto trace = [&] {
    const std::size_t call = calls++;
    if (call == 0 || !by_layer || !plan.parameters().layered) {
      show_step(static_cast<int>(call), std::nullopt);
    } else if (const std::size_t run = (call - 1) % runs.size();
               run + 1 == runs.size() || runs[run + 1].row != runs[run].row) {
      show_step(static_cast<int>((call - 1) / runs.size() + 1), runs[run].row);
    }
  };
  FrameOutcome outcome{};
  const DecoderParameters parameters = in_log_domain(plan.parameters());
  target.chain(parameters)
      .decode(tables, parameters, {.llrs = llrs, .slots = plan.sent_slots(system)}, workspace,
              {.posteriors = answer.posteriors,
               .outcomes = {&outcome, 1},
               .trace = trace,
               .traces_runs = by_layer},
              nullptr);
  answer.iterations = {outcome.iterations};
  answer.checks_hold = {static_cast<std::uint8_t>(outcome.checks_hold)};
  return answer;
}

}  // namespace spat
