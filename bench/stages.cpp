// Times each stage of the CPU back end on one core, for each instruction set that runs here.
// Names read STAGE/TARGET/K-N[/DECODER], and items are frames.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <array>
#include <vector>

#include "bench/limits.hpp"
#include "host/backend/cpu/memory.hpp"
#include "kernels/cpu/kernels.hpp"
#include "spat/backend.hpp"

namespace spat {
namespace {

struct Case {
  int k;
  int n;
  /// Near the operating point, which matters to early stop.
  double snr_db;
};

constexpr std::array kCases{
    Case{.k = 64, .n = 128, .snr_db = 4.5}, Case{.k = 384, .n = 512, .snr_db = 5.96},
    Case{.k = 2048, .n = 4096, .snr_db = 2.6}, Case{.k = 8448, .n = 25344, .snr_db = 0}};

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

void chain(benchmark::State& state, const System& system, const cpu::Target& target,
           double snr_db) {
  const cpu::Plan plan = plan_for(system, target.lanes);
  cpu::Memory memory;
  const cpu::Workspace workspace = memory.workspace_for(plan);
  std::vector<FrameOutcome> outcomes(4 * system.chunk_frames());
  Transmission transmission = transmission_of({.snr_db = snr_db});
  time_frames(state, outcomes.size(), [&] {
    target.chain(plan.parameters())
        .simulate(plan.tables(), plan.parameters(), transmission, workspace, {.outcomes = outcomes},
                  nullptr);
    transmission.first_frame += outcomes.size();
  });
}

void register_case(const Case& test) {
  const auto min_sum = [](Precision precision, int iterations) {
    return Decoder{.rule = Rule::kMinSum,
                   .schedule = Schedule::kLayered,
                   .iterations = iterations,
                   .precision = precision};
  };
  // Without iterations, the chain is all but the decoder.
  const std::vector<std::pair<const char*, Decoder>> decoders{
      {"no-iterations", min_sum(Precision::kF32, 0)},
      {"no-iterations-i8", min_sum(Precision::kI8, 0)},
      {"spa-f10", {}},
      {"spa-f10-early-stop", {.early_stop = true}},
      {"spa-l5", {.schedule = Schedule::kLayered, .iterations = 5}},
      {"min-sum-l5", min_sum(Precision::kF32, 5)},
      {"min-sum-l5-i16", min_sum(Precision::kI16, 5)},
      {"min-sum-l5-i8", min_sum(Precision::kI8, 5)}};
  const System system(standard_code({.k = test.k, .n = test.n}), {});
  const auto name = [&](std::string_view stage, std::string_view target) {
    return fmt::format("{}/{}/{}-{}", stage, target, test.k, test.n);
  };
  benchmark::RegisterBenchmark(name("graph", "any").c_str(), graph, system);
  for (const cpu::Target& target : cpu::targets()) {
    if (target.kernels == nullptr) {
      continue;
    }

    for (const auto& [label, decoder] : decoders) {
      benchmark::RegisterBenchmark(fmt::format("{}/{}", name("chain", target.name), label).c_str(),
                                   chain, System(system.code(), decoder), target, test.snr_db);
    }
  }
}

}  // namespace
}  // namespace spat

int main(int argc, char** argv) {
  for (const spat::Case& test : spat::kCases) {
    spat::register_case(test);
  }
  spat::cpu::register_limits();
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
