#include "host/backend/cuda/shape.hpp"

#include <algorithm>

#include "spat/error.hpp"

namespace spat::cuda {
namespace {

// Without a warp for each of the four schedulers, a multiprocessor idles whatever its memory, and
// the global path's many threads are the better bet.
constexpr double kLeastSharedThreads = 3 * kWarp + 1;

constexpr std::size_t round_up(std::size_t value, std::size_t unit) {
  return (value + unit - 1) / unit * unit;
}

double working_threads(const Shape& shape, const Demand& demand) {
  return static_cast<double>(shape.blocks_per_multiprocessor) * shape.codewords * demand.lifting;
}

Shape best_on(Path path, const Demand& demand, const cudaDeviceProp& device,
              const std::function<int(KernelChoice)>& registers_of, std::uint32_t most_threads) {
  KernelChoice kernel = demand.kernel;
  kernel.path = path;
  const int registers = registers_of(kernel);
  Shape best;
  double best_score = 0;
  for (auto threads = static_cast<std::uint32_t>(round_up(demand.lifting, kWarp));
       best_score == 0 ? threads <= kMostThreads : threads <= most_threads; threads += kWarp) {
    const std::uint32_t codewords = threads / demand.lifting;
    const std::uint32_t working = codewords * demand.lifting;
    const bool global = path == Path::kGlobal;
    Shape shape{.kernel = kernel,
                .codewords = codewords,
                .threads = threads,
                .shared_bytes = (global ? 0 : working * demand.slots * kSlotBytes) +
                                codewords * kSlotBytes + working * demand.columns,
                .workspace_bytes = global ? demand.slots * kGlobalSlotStride : 0};
    shape.blocks_per_multiprocessor =
        resident_blocks(device, threads, shape.shared_bytes, registers);
    // Idle lanes count twice: they hide no latency, and they take issue slots. A larger block must
    // win clearly, since it waits longer at barriers and for its slowest frame.
    const double score = working_threads(shape, demand) * working / threads;
    if (score > 1.05 * best_score) {
      best = shape;
      best_score = score;
    }
  }
  return best;
}

/// Whole blocks, since a slot takes the room of one whatever the threads.
Shape scattered_shape(const Demand& demand, const cudaDeviceProp& device, int registers) {
  const std::uint32_t codewords = kMostThreads / demand.lifting;
  const std::size_t bytes = round_up(
      std::size_t{demand.slots} * kGlobalSlotStride + std::size_t{demand.columns} * kMostThreads,
      128);
  if (bytes > UINT32_MAX) {
    throw DeviceError("this matrix's columns are too uneven for CUDA; use --backend cpu");
  }
  Shape shape{.kernel = demand.kernel,
              .codewords = codewords,
              .threads = kMostThreads,
              .shared_bytes = codewords * kSlotBytes,
              .workspace_bytes = static_cast<std::uint32_t>(bytes)};
  shape.blocks_per_multiprocessor =
      resident_blocks(device, kMostThreads, shape.shared_bytes, registers);
  return shape;
}

}  // namespace

// The rules of NVIDIA's cuda_occupancy.h, which refuses devices newer than its toolkit.
std::uint32_t resident_blocks(const cudaDeviceProp& device, std::uint32_t threads,
                              std::size_t shared_bytes, int registers) {
  if (shared_bytes > device.sharedMemPerBlockOptin) {
    return 0;
  }
  const std::size_t warps = round_up(threads, kWarp) / kWarp;
  const std::size_t warps_by_registers =
      device.regsPerMultiprocessor / 4 / round_up(std::size_t{kWarp} * registers, 256) * 4;
  return std::min({warps_by_registers / warps,
                   device.sharedMemPerMultiprocessor /
                       round_up(shared_bytes + device.reservedSharedMemPerBlock, 256),
                   device.maxThreadsPerMultiProcessor / (warps * kWarp),
                   static_cast<std::size_t>(device.maxBlocksPerMultiProcessor)});
}

Shape choose_shape(const Demand& demand, const cudaDeviceProp& device,
                   const std::function<int(KernelChoice)>& registers_of,
                   std::uint32_t most_threads) {
  if (demand.kernel.path == Path::kScattered) {
    return scattered_shape(demand, device, registers_of(demand.kernel));
  }
  const Path path =
      demand.largest_degree <= kNarrowDegree ? Path::kSharedNarrow : Path::kSharedWide;
  const Shape shared = best_on(path, demand, device, registers_of, most_threads);
  if (working_threads(shared, demand) >= kLeastSharedThreads) {
    return shared;
  }
  const Shape global = best_on(Path::kGlobal, demand, device, registers_of, most_threads);
  if (global.blocks_per_multiprocessor == 0) {
    throw DeviceError("this GPU has too little shared memory for the code; use --backend cpu");
  }
  return global;
}

}  // namespace spat::cuda
