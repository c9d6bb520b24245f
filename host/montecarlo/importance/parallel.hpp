#pragma once

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cstddef>

#include "spat/simulator.hpp"

namespace spat::importance {

/// Work is cut into this many parts whatever the threads, so that sums come out the same.
inline constexpr std::size_t kParts = 16;

/// Calls `body` with each part's number, and its first and last item, on as many threads as the
/// back end has.
template <class Body>
void in_parts(const Simulator& simulator, std::size_t items, const Body& body) {
  const auto threads = std::min<std::uint64_t>(simulator.backend().capacity().chunks,
                                               tbb::info::default_concurrency());
  tbb::task_arena(static_cast<int>(threads)).execute([&] {
    tbb::parallel_for(std::size_t{0}, kParts, [&](std::size_t part) {
      throw_if_set(simulator.stop());
      const std::size_t first = items * part / kParts;
      if (const std::size_t end = items * (part + 1) / kParts; first != end) {
        body(part, first, end);
      }
    });
  });
}

}  // namespace spat::importance
