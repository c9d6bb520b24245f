#pragma once

#include <cuda_runtime_api.h>

#include <compare>
#include <cstdint>

#include "kernels/cuda/tables.hpp"

/// How the host starts the kernels. Each launch is queued on a stream, and nothing waits.
namespace spat::cuda {

/// Fixed point runs on whole numbers in f32, or in f16 where they are small enough to be exact.
enum class Arithmetic : std::uint8_t {
  kSumProduct,
  kLogSumProduct,
  kMinSum,
  kMinSumHalf,
  kFixed,
  kFixedHalf
};

/// Where a kernel keeps its state, and the largest check degree that it unrolls. A scattered
/// graph lies in global memory, and has checks of any degree.
enum class Path : std::uint8_t { kSharedNarrow, kSharedWide, kGlobal, kScattered };

struct KernelChoice {
  Arithmetic arithmetic = Arithmetic::kSumProduct;
  bool layered = false;
  Path path = Path::kGlobal;

  [[nodiscard]] std::uint32_t frames_per_codeword() const {
    return arithmetic == Arithmetic::kMinSumHalf || arithmetic == Arithmetic::kFixedHalf ? 2 : 1;
  }
  /// The kernel for deferred frames, and for the caller's. It takes the same tables.
  [[nodiscard]] KernelChoice in_log_domain() const {
    return {.arithmetic =
                arithmetic == Arithmetic::kSumProduct ? Arithmetic::kLogSumProduct : arithmetic,
            .layered = layered,
            .path = path};
  }
  friend auto operator<=>(const KernelChoice&, const KernelChoice&) = default;
};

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

/// Marks the outcomes that are block errors.
cudaError_t launch_failures(cudaStream_t stream, const FailureLaunch& arguments);

}  // namespace spat::cuda
