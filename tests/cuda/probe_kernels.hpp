#pragma once

#include "kernels/common/philox.hpp"
#include "kernels/cuda/kernels.hpp"

/// The kernels behind probes.hpp. They stay apart from the C++ API, which nvcc 12.2 cannot read.
namespace spat::test {

struct PhiloxInput {
  philox::Words counter;
  std::uint64_t key;
};

struct PhiloxProbe {
  cuda::Table<PhiloxInput> inputs;
  philox::Words* words;
};

struct EncoderProbe {
  cuda::ChainLaunch launch;
  /// The block's codeword bits, before and after.
  unsigned char* bits;
};

cudaError_t launch_probe(cuda::Grid grid, cudaStream_t stream, const PhiloxProbe& probe);
cudaError_t launch_probe(cuda::Grid grid, cudaStream_t stream, const EncoderProbe& probe);

}  // namespace spat::test
