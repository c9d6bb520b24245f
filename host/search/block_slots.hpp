#pragma once

#include <vector>

#include "spat/code.hpp"

namespace spat {

/// SPAT's two arrays of blocks. Each entry is a slot that sends fixed offsets of whichever block
/// it holds, so a swap keeps n, also for a partly sent or a repeated block.
class BlockSlots {
 public:
  /// Blocks with fillers take no part, nor, with `keep_information`, do systematic ones.
  BlockSlots(const Code& start, bool keep_information);

  /// The blocks not sent, ascending, and then those partly sent.
  [[nodiscard]] std::vector<int> punctured() const { return blocks_of(punctured_); }
  [[nodiscard]] std::vector<int> sent() const { return blocks_of(sent_); }

  void swap_blocks(std::size_t punctured_entry, std::size_t sent_entry);

  /// The present pattern, in the start's order of sending.
  [[nodiscard]] Code code() const;

 private:
  struct Slot {
    int block;
    std::vector<int> offsets;
  };
  static std::vector<int> blocks_of(const std::vector<Slot>& slots);

  Code start_;
  std::vector<Slot> punctured_;
  std::vector<Slot> sent_;
  std::vector<Slot> fixed_;
};

}  // namespace spat
