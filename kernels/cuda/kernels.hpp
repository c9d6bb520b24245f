#pragma once

#include <cuda_runtime_api.h>

#include <compare>
#include <cstddef>
#include <cstdint>

#include "kernels/cuda/tables.hpp"
#include "spat/rule.hpp"

/// How the host starts the kernels. Each launch is queued on a stream, and nothing waits.
namespace spat::cuda {

/// Likelihood ratios in f32, or LLRs. Fixed point runs on whole numbers in f32, or in f16 where
/// they are small enough to be exact.
enum class Arithmetic : std::uint8_t { kRatios, kFloat, kHalf, kFixed, kFixedHalf };

/// Where a kernel keeps its state, and the largest check degree that it unrolls. A scattered
/// graph lies in global memory, and has checks of any degree.
enum class Path : std::uint8_t { kSharedNarrow, kSharedWide, kGlobal, kScattered };

struct KernelChoice {
  CheckKernel check = CheckKernel::kSumProduct;
  Arithmetic arithmetic = Arithmetic::kRatios;
  bool layered = false;
  Path path = Path::kGlobal;

  [[nodiscard]] std::uint32_t frames_per_codeword() const {
    return arithmetic == Arithmetic::kHalf || arithmetic == Arithmetic::kFixedHalf ? 2 : 1;
  }
  /// The kernel for deferred frames, and for the caller's. It takes the same tables.
  [[nodiscard]] KernelChoice in_log_domain() const {
    return {.check = check,
            .arithmetic = arithmetic == Arithmetic::kRatios ? Arithmetic::kFloat : arithmetic,
            .layered = layered,
            .path = path};
  }
  friend auto operator<=>(const KernelChoice&, const KernelChoice&) = default;
};

using Kernel = void (*)(ChainLaunch);

/// A file in rules/ defines it for each check kernel.
template <CheckKernel kCheck>
Kernel kernel_of(KernelChoice choice);

struct Grid {
  std::uint32_t blocks = 0;
  std::uint32_t threads = 0;
  std::uint32_t shared_bytes = 0;
};

/// For the runtime's calls that take a kernel.
const void* chain_kernel_address(KernelChoice choice);

/// The whole chain: bits, encoder, noise, LLRs, decoder and each frame's outcome.
cudaError_t launch_chain(KernelChoice choice, Grid grid, cudaStream_t stream,
                         const ChainLaunch& arguments);

/// Sums the outcomes of each segment.
cudaError_t launch_count(cudaStream_t stream, const CountLaunch& arguments);

/// Lists the outcomes that are block errors. As in CUB, a call without `scratch` queues nothing,
/// and sets `scratch_bytes` to what so many outcomes need.
cudaError_t select_failures(cudaStream_t stream, const FailureSelection& arguments, void* scratch,
                            std::size_t& scratch_bytes);

cudaError_t gather_llrs(cudaStream_t stream, const LlrGather& arguments);

}  // namespace spat::cuda
