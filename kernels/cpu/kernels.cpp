// Compiles the kernels once for each instruction set, and finds those that this processor runs.

#include "kernels/cpu/kernels.hpp"

#include <vector>

#include "kernels/cpu/flush_denormals.hpp"

#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
#define HWY_TARGET_INCLUDE "kernels/cpu/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/chain-inl.hpp"
#include "kernels/cpu/fixed_point-inl.hpp"
#include "kernels/cpu/floating_point-inl.hpp"
#include "kernels/cpu/log_sum_product-inl.hpp"
#include "kernels/cpu/min_sum-inl.hpp"
#include "kernels/cpu/sum_product-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {
namespace {

const Chain& chain(const DecoderParameters& parameters) {
  if (parameters.fixed.storage_bits != 0) {
    return parameters.fixed.storage_bits == 8 ? kChainOf<MinSum<FixedPoint<Storage<std::int8_t>>>>
                                              : kChainOf<MinSum<FixedPoint<Storage<std::int16_t>>>>;
  }
  if (!parameters.sum_product) {
    return kChainOf<MinSum<FloatingPoint>>;
  }
  static constexpr Chain kOnRatios{.simulate = simulate<SumProduct>, .decode = nullptr};
  return parameters.log_domain ? kChainOf<LogSumProduct> : kOnRatios;
}

/// In a rule's place, it leaves the LLRs as they are.
struct PlainLlrs {
  static constexpr std::size_t kParts = 1;
  static HWY_INLINE Words from_llr(Floats llr) { return as<Words>(llr); }
};

void transmit(const Tables& tables, const Transmission& link, const Workspace& memory) {
  const FlushDenormals flush;
  draw_information(tables, link, link.first_frame / kFramesPerCodeword * kFramesPerCodeword,
                   memory.codeword);
  encode_words(tables, memory.codeword);
  Demapper demapper(tables, link, memory);
  (tables.fold == 1 ? receive<PlainLlrs, false> : receive<PlainLlrs, kCanFold>)({}, tables, link,
                                                                                link.first_frame,
                                                                                memory, demapper);
}

constexpr Kernels kKernels{
    .lanes = kLanes, .chain = chain, .encode = encode_words, .transmit = transmit};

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
