#pragma once

#include <cstdint>
#include <mutex>
#include <vector>

#include "host/backend/cpu/tasks.hpp"
#include "kernels/cpu/kernels.hpp"

namespace spat::cpu {

/// Gathers the answer of one job of simulated frames. Tasks may come in any order, from any thread,
/// and the failed frames are listed in that order.
class Results {
 public:
  /// The answer is blank.
  Results(const Job& job, Answer& answer);

  void add(const Task& task, const Simulated& simulated);

  /// The deferred frames, ascending, which are still to be added. It forgets them.
  std::vector<std::uint64_t> take_deferred();

 private:
  const SimulatedFrames& frames_;
  std::uint64_t chunk_frames_;
  int tracked_;
  std::mutex mutex_;
  Answer& answer_;
  std::vector<std::uint64_t> deferred_;
};

}  // namespace spat::cpu
