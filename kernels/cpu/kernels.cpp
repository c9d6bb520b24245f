// Compiles the kernels once for each instruction set, and finds those that this processor runs.

#include "kernels/cpu/kernels.hpp"

#include <vector>

#include "kernels/cpu/flush_denormals.hpp"

#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
#define HWY_TARGET_INCLUDE "kernels/cpu/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/chain-inl.hpp"
#include "kernels/cpu/min_sum-inl.hpp"
#include "kernels/cpu/sum_product-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

void simulate(const Tables& tables, const DecoderParameters& parameters,
              const Transmission& transmission, const Workspace& memory,
              std::span<FrameOutcome> outcomes, Tracks tracks) {
  const FlushDenormals flush;
  const auto plain = parameters.sum_product ? &simulate_frames<SumProduct, false>
                                            : &simulate_frames<MinSum, false>;
  const auto folded = parameters.sum_product ? &simulate_frames<SumProduct, kCanFold>
                                             : &simulate_frames<MinSum, kCanFold>;
  (tables.fold == 1 ? plain : folded)(tables, parameters, transmission, memory, outcomes, tracks);
}

void decode(const Tables& tables, const DecoderParameters& parameters, std::span<const float> llrs,
            const Workspace& memory, std::span<float> posteriors, std::span<int> iterations) {
  const FlushDenormals flush;
  const auto kernel = parameters.sum_product ? &decode_frames<SumProduct> : &decode_frames<MinSum>;
  kernel(tables, parameters, llrs, memory, posteriors, iterations);
}

void transmit(const Tables& tables, const Transmission& transmission, const Workspace& memory) {
  const auto kernel =
      tables.fold == 1 ? &transmit_lanes<MinSum, false> : &transmit_lanes<MinSum, kCanFold>;
  kernel(tables, transmission, transmission.first_frame, memory);
}

constexpr Kernels kKernels{
    .lanes = kLanes, .simulate = simulate, .decode = decode, .transmit = transmit};

}  // namespace
}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spat::cpu {

std::span<const Target> targets() {
  static const std::vector<Target> kTargets = [] {
    std::vector<Target> found;
    const auto add = [&](const char* name, const Kernels* kernels, bool runs) {
      if (kernels != nullptr) {
        found.push_back(
            {.name = name, .lanes = kernels->lanes, .kernels = runs ? kernels : nullptr});
      }
    };
    const auto supported = hwy::SupportedTargets();
    add("avx512", HWY_CHOOSE_AVX3(kKernels), (supported & HWY_AVX3) != 0);
    add("avx2", HWY_CHOOSE_AVX2(kKernels), (supported & HWY_AVX2) != 0);
    add("neon", HWY_CHOOSE_NEON(kKernels), (supported & HWY_NEON) != 0);
    add("portable", HWY_CHOOSE_FALLBACK(kKernels), true);
    return found;
  }();
  return kTargets;
}

}  // namespace spat::cpu
#endif
