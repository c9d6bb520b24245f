// Times each stage of the CPU back end on one core, for each instruction set that runs here.
// Names read STAGE/TARGET/K-N[/DECODER], and items are frames.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <array>
#include <vector>

#include "host/backend/cpu_plan.hpp"
#include "kernels/cpu/kernels.hpp"
#include "kernels/cpu/source.hpp"
#include "spat/backend.hpp"

namespace spat {
namespace {

struct Case {
  CodeSize size;
  /// Near the operating point, which matters to early stop.
  double snr_db;
};

constexpr std::array kCases{Case{.size = {.k = 64, .n = 128}, .snr_db = 4.5},
                            Case{.size = {.k = 384, .n = 512}, .snr_db = 5.96},
                            Case{.size = {.k = 2048, .n = 4096}, .snr_db = 2.6},
                            Case{.size = {.k = 8448, .n = 25344}, .snr_db = 0}};

cpu::Plan plan_for(const System& system, int lanes) {
  return {system, lanes, cpu::choose_fold(system, lanes, CpuSettings().cache_bytes)};
}

template <class Body>
void time_frames(benchmark::State& state, std::uint64_t frames, const Body& body) {
  while (state.KeepRunning()) {
    body();
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(frames));
}

void graph(benchmark::State& state, const System& system) {
  time_frames(state, 1,
              [&] { benchmark::DoNotOptimize(plan_for(system.with_code(system.code()), 8)); });
}

void source(benchmark::State& state, const System& system) {
  const cpu::Plan plan = plan_for(system, 1);
  cpu::Memory memory;
  std::uint32_t* codeword = memory.workspace_for(plan).codeword;
  time_frames(state, philox::kFramesPerWord, [&] {
    cpu::draw_information(plan.tables(), {}, 0, codeword);
    cpu::encode_words(plan.tables(), codeword);
  });
}

// Includes the source, which runs for a whole word of frames each time.
void transmit(benchmark::State& state, const System& system, const cpu::Kernels* kernels) {
  const cpu::Plan plan = plan_for(system, kernels->lanes);
  cpu::Memory memory;
  const cpu::Workspace workspace = memory.workspace_for(plan);
  time_frames(state, plan.tables().frames,
              [&] { kernels->transmit(plan.tables(), transmission_of({}), workspace); });
}

void chain(benchmark::State& state, const System& system, const cpu::Kernels* kernels,
           double snr_db) {
  const cpu::Plan plan = plan_for(system, kernels->lanes);
  cpu::Memory memory;
  const cpu::Workspace workspace = memory.workspace_for(plan);
  std::vector<FrameOutcome> outcomes(system.chunk_frames());
  Transmission transmission = transmission_of({.snr_db = snr_db});
  time_frames(state, outcomes.size(), [&] {
    kernels->simulate(plan.tables(), plan.parameters(), transmission, workspace, outcomes, {});
    transmission.first_frame += outcomes.size();
  });
}

void register_case(const Case& test) {
  const std::array<std::pair<const char*, Decoder>, 4> decoders{
      {{"spa-f10", {}},
       {"spa-f10-early-stop", {.early_stop = true}},
       {"spa-l5", {.schedule = Schedule::kLayered, .iterations = 5}},
       {"min-sum-l5", {.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .iterations = 5}}}};
  const System system(standard_code(test.size), {});
  const auto name = [&](std::string_view stage, std::string_view target) {
    return fmt::format("{}/{}/{}-{}", stage, target, test.size.k, test.size.n);
  };
  benchmark::RegisterBenchmark(name("graph", "any").c_str(), graph, system);
  benchmark::RegisterBenchmark(name("source", "any").c_str(), source, system);
  for (const cpu::Target& target : cpu::targets()) {
    if (target.kernels == nullptr) {
      continue;
    }
    benchmark::RegisterBenchmark(name("transmit", target.name).c_str(), transmit, system,
                                 target.kernels);
    for (const auto& [label, decoder] : decoders) {
      benchmark::RegisterBenchmark(fmt::format("{}/{}", name("chain", target.name), label).c_str(),
                                   chain, System(system.code(), decoder), target.kernels,
                                   test.snr_db);
    }
  }
}

}  // namespace
}  // namespace spat

int main(int argc, char** argv) {
  for (const spat::Case& test : spat::kCases) {
    spat::register_case(test);
  }
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
