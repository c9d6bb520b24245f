// Prints, as JSON, how the back end would spread each benchmark case over a GPU, with the
// occupancy that NVIDIA's calculator gives. It needs no GPU. bench/cuda_report.py runs it.
//
// Usage: spat_cuda_shapes 89|90 < registers, a number for each kernel in KernelChoice's order

#include <cuda_occupancy.h>

#include <array>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string_view>

#include "host/backend/cuda/layout.hpp"

namespace spat::cuda {
namespace {

// The CUDA C++ Programming Guide's table of compute capabilities.
cudaDeviceProp device_of(bool hopper) {
  cudaDeviceProp device{};
  device.major = hopper ? 9 : 8;
  device.minor = hopper ? 0 : 9;
  device.multiProcessorCount = 1;
  device.warpSize = 32;
  device.maxThreadsPerBlock = 1024;
  device.maxThreadsPerMultiProcessor = hopper ? 2048 : 1536;
  device.maxBlocksPerMultiProcessor = hopper ? 32 : 24;
  device.regsPerBlock = device.regsPerMultiprocessor = 65536;
  device.sharedMemPerBlock = std::size_t{48} << 10U;
  device.sharedMemPerMultiprocessor = std::size_t{hopper ? 228U : 100U} << 10U;
  device.reservedSharedMemPerBlock = 1024;
  device.sharedMemPerBlockOptin = device.sharedMemPerMultiprocessor - 1024;
  return device;
}

int resident_blocks(const cudaDeviceProp& device, const Shape& shape, int registers) {
  const cudaOccDeviceProp properties(device);
  cudaOccFuncAttributes kernel;
  kernel.maxThreadsPerBlock = kMostThreads;
  kernel.numRegs = registers;
  kernel.numBlockBarriers = 1;
  kernel.shmemLimitConfig = FUNC_SHMEM_LIMIT_OPTIN;
  kernel.maxDynamicSharedSizeBytes = device.sharedMemPerBlockOptin;
  const cudaOccDeviceState state;
  cudaOccResult result{};
  if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &properties, &kernel, &state,
                                              static_cast<int>(shape.threads),
                                              shape.shared_bytes) != CUDA_OCC_SUCCESS) {
    throw std::runtime_error("the occupancy calculator refuses the shape");
  }
  return result.activeBlocksPerMultiprocessor;
}

std::map<KernelChoice, int> read_registers() {
  std::map<KernelChoice, int> registers;
  for (const Arithmetic arithmetic :
       {Arithmetic::kSumProduct, Arithmetic::kLogSumProduct, Arithmetic::kMinSum, Arithmetic::kMinSumHalf, Arithmetic::kFixed,
        Arithmetic::kFixedHalf}) {
    for (const bool layered : {false, true}) {
      for (const Path path :
           {Path::kSharedNarrow, Path::kSharedWide, Path::kGlobal, Path::kScattered}) {
        std::cin >> registers[{.arithmetic = arithmetic, .layered = layered, .path = path}];
      }
    }
  }
  if (!std::cin) {
    throw std::runtime_error("expected a register count for each kernel");
  }
  return registers;
}

nlohmann::json describe_case(const System& system, const cudaDeviceProp& device,
                             const std::map<KernelChoice, int>& registers) {
  const Layout layout(system);
  const Shape shape = choose_shape(layout.demand, device,
                                   [&](KernelChoice kernel) { return registers.at(kernel); });
  std::vector<std::size_t> degrees;
  degrees.reserve(layout.rows.size());
  for (const Layout::KeptRow& row : layout.rows) {
    degrees.push_back(row.edges.size());
  }
  const int blocks = resident_blocks(device, shape, registers.at(shape.kernel));
  return {{"k", system.code().k()},
          {"n", system.code().n()},
          {"kernel", std::distance(registers.begin(), registers.find(shape.kernel))},
          {"frames", shape.frames_per_block()},
          {"threads", shape.threads},
          {"shared_bytes", shape.shared_bytes},
          {"blocks", blocks},
          {"occupancy",
           static_cast<double>(blocks) * shape.threads / device.maxThreadsPerMultiProcessor},
          {"row_degrees", degrees},
          {"edges_per_thread", static_cast<double>(system.graph->edges()) / layout.demand.lifting}};
}

void print_cases(bool hopper) {
  const auto registers = read_registers();
  const std::array decoders{
      Decoder{},
      Decoder{.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .precision = Precision::kF16},
      Decoder{.rule = Rule::kMinSum, .schedule = Schedule::kLayered, .precision = Precision::kI8}};
  nlohmann::json cases;
  for (const Decoder& decoder : decoders) {
    for (const auto& [k, n] : {std::pair{64, 128}, {384, 512}, {2048, 4096}, {8448, 25344}}) {
      cases.push_back(describe_case(System(standard_code({.k = k, .n = n}), decoder),
                                    device_of(hopper), registers));
    }
  }
  std::cout << cases << '\n';
}

}  // namespace
}  // namespace spat::cuda

int main(int argc, char** argv) {
  try {
    const std::string_view architecture = argc == 2 ? argv[1] : "";
    if (architecture != "89" && architecture != "90") {
      throw std::runtime_error("usage: spat_cuda_shapes 89|90 < registers");
    }
    spat::cuda::print_cases(architecture == "90");
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
