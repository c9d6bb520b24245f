// The kernels that do not depend on the check rule, and the instruction sets that this processor
// runs.

#include "kernels/cpu/kernels.hpp"

#include <vector>

#include "kernels/cpu/flush_denormals.hpp"
#include "kernels/cpu/targets.hpp"
#include "kernels/rule_dispatch.hpp"

#define HWY_TARGET_INCLUDE "kernels/cpu/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/channel-inl.hpp"
#include "kernels/cpu/symbols-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spat::cpu::HWY_NAMESPACE {

namespace {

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
  std::uint64_t demapped = kNoFrame;
  (tables.fold == 1 ? receive<PlainLlrs, false> : receive<PlainLlrs, kCanFold>)({}, tables, link,
                                                                                link.first_frame,
                                                                                memory, demapped);
}

constexpr Kernels kKernels{.lanes = kLanes, .encode = encode_words, .transmit = transmit};

}  // namespace

void send_symbols(const Tables& tables, const Transmission& link, const Workspace& memory,
                  std::uint64_t first) {
  const SymbolSender sender(tables, link, memory, first);
  if (link.bias == nullptr) {
    sender.run(Unbiased());
  } else {
    sender.run(BiasedAxes(tables, link, first, memory.pushes));
  }
}

void send_biased_bpsk(const Tables& tables, const Transmission& link, const Workspace& memory,
                      std::uint64_t frame) {
  Workspace own = memory;
  own.channel = memory.demapped;
  (tables.fold == 1
       ? receive_bpsk<PlainLlrs, false, BiasedPositions>
       : receive_bpsk<PlainLlrs, kCanFold, BiasedPositions>)({}, tables, link, frame, own,
                                                             {tables, link, frame, memory.pushes});
}

}  // namespace spat::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spat::cpu {

const Chain& Target::chain(const DecoderParameters& parameters) const {
  const int bits = parameters.fixed.storage_bits;
  const ChainFinders finders = with_rule_of(parameters.kernel, [&]<std::size_t kRow>() {
    constexpr CheckKernel kKernel = kRules[kRow].kernel;
    if constexpr (kRules[kRow].has_narrow_precisions) {
      if (bits != 0) {
        return bits == 8 ? chains_of<kKernel, 8>() : chains_of<kKernel, 16>();
      }
    }
    return chains_of<kKernel, 0>();
  });
  return finders.at(index)(parameters);
}

std::span<const Target> targets() {
  static const std::vector<Target> kTargets = [] {
    constexpr std::array<const char*, kMostTargets> kNames{"avx512", "avx2", "neon", "portable"};
    const std::array<const Kernels*, kMostTargets> kernels SPAT_EACH_TARGET(kKernels);
    const auto supported = hwy::SupportedTargets();
    const std::array runs{(supported & HWY_AVX3) != 0, (supported & HWY_AVX2) != 0,
                          (supported & HWY_NEON) != 0, true};
    std::vector<Target> found;
    for (std::size_t index = 0; index < kMostTargets; ++index) {
      if (kernels[index] != nullptr) {
        found.push_back({.name = kNames[index],
                         .index = index,
                         .lanes = kernels[index]->lanes,
                         .kernels = runs[index] ? kernels[index] : nullptr});
      }
    }
    return found;
  }();
  return kTargets;
}

}  // namespace spat::cpu
#endif
