#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>

#include "kernels/cuda/kernels.hpp"

namespace spat::cuda {

/// What a graph asks of a block, whatever the device.
struct Demand {
  /// Its path is not yet chosen, unless that is Path::kScattered.
  KernelChoice kernel;
  std::uint32_t lifting = 0;
  std::uint32_t slots = 0;
  /// Of codeword bits, the encoder's own included.
  std::uint32_t columns = 0;
  int largest_degree = 0;
};

/// How a graph is spread over one device.
struct Shape {
  KernelChoice kernel;
  std::uint32_t codewords = 0;
  std::uint32_t threads = 0;
  std::uint32_t shared_bytes = 0;
  std::uint32_t workspace_bytes = 0;
  std::uint32_t blocks_per_multiprocessor = 0;

  [[nodiscard]] std::uint32_t frames_per_block() const {
    return codewords * kernel.frames_per_codeword();
  }
};

inline constexpr std::uint32_t kWarp = 32;

/// The blocks that a multiprocessor holds at once.
std::uint32_t resident_blocks(const cudaDeviceProp& device, std::uint32_t threads,
                              std::size_t shared_bytes, int registers);

/// Picks the memory path, and the codewords a block that keep the most threads at work, among
/// blocks of up to `most_threads`. `registers_of` gives a kernel's registers a thread.
Shape choose_shape(const Demand& demand, const cudaDeviceProp& device,
                   const std::function<int(KernelChoice)>& registers_of,
                   std::uint32_t most_threads = kMostThreads);

}  // namespace spat::cuda
