#pragma once

// Stands in for CUB's header, whose kernels only a GPU runs.

#include <algorithm>
#include <cstring>

#include "tests/cuda/emulator/machine.hpp"

namespace cub {

struct DeviceSelect {
  template <class Input, class Item, class Count, class Predicate>
  // NOLINTNEXTLINE(readability-identifier-naming): CUB's name
  static cudaError_t If(void* scratch, std::size_t& scratch_bytes, Input input, Item* output,
                        Count* count, int items, Predicate predicate, cudaStream_t stream) {
    const std::size_t needed = 767 + items / 128;
    if (scratch == nullptr) {
      scratch_bytes = needed;
      return cudaSuccess;
    }
    if (scratch_bytes < needed) {
      return cudaErrorInvalidValue;
    }
    return spat::emulator::queue_kernel(nullptr, {.blocks = 1, .threads = 1}, stream, [=] {
      // Whatever shares the scratch memory by mistake is lost.
      std::memset(scratch, 0xFF, needed);
      *count = std::copy_if(input, input + items, output, predicate) - output;
    });
  }
};

}  // namespace cub
