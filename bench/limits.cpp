// Times the operations that bound the CPU kernels, on one core. Names read limit/TARGET/WHAT, and
// items are operations on whole vectors.

#include <benchmark/benchmark.h>
#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>

#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
#define HWY_TARGET_INCLUDE "bench/limits.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

/// Twelve independent chains of two operations hide any latency.
template <class Step>
HWY_INLINE void time_steps(benchmark::State& state, const Step& step) {
  constexpr int kChains = 12;
  constexpr int kSteps = 1000;
  HWY_ALIGN std::array<float, kChains * kLanes> kept{};
  std::ranges::fill(kept, 1.5F);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(kept);
    std::array<Floats, kChains> values;
    for_each_edge<kChains>(
        kChains, [&](int chain) HWY_ATTR { values[chain] = load(&kept[chain * kLanes]); });
    const Floats other = values[0];
    for (int count = 0; count < kSteps; ++count) {
      for_each_edge<kChains>(
          kChains, [&](int chain) HWY_ATTR { values[chain] = step(values[chain], other); });
    }
    for_each_edge<kChains>(
        kChains, [&](int chain) HWY_ATTR { store(values[chain], &kept[chain * kLanes]); });
  }
  state.SetItemsProcessed(state.iterations() * kSteps * kChains * 2);
}

void simple(benchmark::State& state) {
  time_steps(state, [](Floats value, Floats other) HWY_ATTR {
    return hn::Xor(as<Floats>(hn::Add(as<Words>(value), as<Words>(other))), other);
  });
}

void divide(benchmark::State& state) {
  time_steps(state, [](Floats value, Floats other)
                        HWY_ATTR { return hn::Div(other, hn::Div(other, value)); });
}

/// Loads each vector of a buffer and stores it back changed, in order.
void exchange(benchmark::State& state) {
  const auto size = static_cast<std::size_t>(state.range(0)) * 1024 / sizeof(float);
  const auto buffer = hwy::AllocateAligned<float>(size);
  float* const first = buffer.get();
  std::fill_n(first, size, 0.0F);
  while (state.KeepRunning()) {
#pragma GCC unroll 8
    for (std::size_t at = 0; at < size; at += kLanes) {
      store(hn::Neg(load(first + at)), first + at);
    }
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(size / kLanes));
}

[[maybe_unused]] void register_target(const std::string& name) {
  benchmark::RegisterBenchmark(("limit/" + name + "/simple").c_str(), simple);
  benchmark::RegisterBenchmark(("limit/" + name + "/divide").c_str(), divide);
  benchmark::RegisterBenchmark(("limit/" + name + "/exchange-KiB").c_str(), exchange)
      ->Arg(32)
      ->Arg(160)
      ->Arg(1300);
}

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "bench/limits.hpp"

namespace spat::cpu {

void register_limits() {
  const auto add = [](const char* name, void (*register_all)(const std::string&),
                      std::int64_t target) {
    if (register_all != nullptr && (hwy::SupportedTargets() & target) != 0) {
      register_all(name);
    }
  };
  add("avx512", HWY_CHOOSE_AVX3(register_target), HWY_AVX3);
  add("avx2", HWY_CHOOSE_AVX2(register_target), HWY_AVX2);
  add("neon", HWY_CHOOSE_NEON(register_target), HWY_NEON);
}

}  // namespace spat::cpu
#endif
