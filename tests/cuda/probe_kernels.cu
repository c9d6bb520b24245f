#include "kernels/cuda/platform.cuh"
#include "kernels/cuda/source.cuh"
#include "kernels/cuda/sum_product.cuh"
#include "tests/cuda/probe_kernels.hpp"

namespace spat::test {
namespace {

__global__ void philox_probe(const PhiloxProbe probe) {
  for (std::uint32_t index = threadIdx.x; index < probe.inputs.size; index += blockDim.x) {
    const PhiloxInput input = probe.inputs.items[index];
    probe.words[index] = cuda::philox_words(input.counter, input.key);
  }
}

__global__ void encoder_probe(const EncoderProbe probe) {
  const cuda::Block<cuda::SumProduct, cuda::GlobalState> block(probe.launch,
                                                               probe.launch.pieces.items[0], 0);
  const std::uint32_t columns = block.graph.columns.size;
  for (std::uint32_t column = 0; column < columns; ++column) {
    block.own_bits(column) = probe.bits[column * blockDim.x + threadIdx.x];
  }
  __syncthreads();
  cuda::encode(block);
  for (std::uint32_t column = 0; column < columns; ++column) {
    probe.bits[column * blockDim.x + threadIdx.x] = block.own_bits(column);
  }
}

}  // namespace

cudaError_t launch_probe(cuda::Grid grid, cudaStream_t stream, const PhiloxProbe& probe) {
  return cuda::launch(philox_probe, grid.blocks, grid.threads, grid.shared_bytes, stream, probe);
}

cudaError_t launch_probe(cuda::Grid grid, cudaStream_t stream, const EncoderProbe& probe) {
  return cuda::launch(encoder_probe, grid.blocks, grid.threads, grid.shared_bytes, stream, probe);
}

}  // namespace spat::test
