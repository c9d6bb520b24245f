#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/backend/cpu/memory.hpp"
#include "host/backend/cpu/target.hpp"
#include "spat/stop.hpp"

namespace spat::cpu {

/// Decodes chosen simulated frames again, and shows every posterior after each iteration. One
/// thread at a time may use it.
class Inspector {
 public:
  /// `posteriors` has one for each of DecodingGraph::positions, in favour of the bit sent.
  /// The channel's LLRs come first.
  using Observer = std::function<void(std::size_t frame, std::span<const float> posteriors)>;

  /// f16 is decoded in f32.
  explicit Inspector(const System& system);

  /// The most frames that inspect() takes.
  [[nodiscard]] std::size_t capacity() const { return plan_.tables().frames; }

  /// Each of `frames` stands for its first frame.
  void inspect(std::span<const SimulatedFrames> frames, const StopFlag* stop,
               const Observer& observer);

 private:
  System system_;
  const Target& target_;
  Plan plan_;
  Memory memory_;
  std::vector<std::uint32_t> sent_;
};

}  // namespace spat::cpu
