#pragma once

// Stands in for CUB's header, whose warp shuffles only a GPU runs.

#include <array>
#include <numeric>

#include "tests/cuda/emulator/intrinsics.hpp"

namespace cub {

template <class Value, int kThreads>
class BlockReduce {
 public:
  using TempStorage = std::array<Value, kThreads>;

  explicit BlockReduce(TempStorage& storage) : values_(storage) {}

  /// As in CUB, only thread 0 gets the sum.
  Value Sum(const Value& own) {  // NOLINT(readability-identifier-naming): CUB's name
    values_.at(threadIdx.x) = own;
    __syncthreads();
    return threadIdx.x == 0 ? std::accumulate(values_.begin(), values_.end(), Value{}) : own;
  }

 private:
  TempStorage& values_;
};

}  // namespace cub
