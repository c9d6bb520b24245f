#pragma once

#include <span>
#include <string>
#include <vector>

#include "spat/job.hpp"

namespace spat {

/// A receiver's soft buffer has an LLR for each position of the circular buffer (TS 38.212 clause
/// 5.4.2.1), or of the codeword, where a frame has one for each bit sent. It shows itself by its
/// fillers, whose LLRs are infinite, or at least larger than all others.
class SoftBuffers {
 public:
  SoftBuffers(const System& system, bool is_scrambled);

  /// The same frames, with each soft buffer turned into the LLRs of the bits sent. Unless there is
  /// none, they lie in `room`. Throws InputError if the system does not send all of a buffer.
  [[nodiscard]] std::span<const float> as_sent(std::span<const float> frames,
                                               std::vector<float>& room) const;

  /// For a frame that failed: a hint, if it has one value wherever a soft buffer has fillers.
  [[nodiscard]] std::string hint_for(std::span<const float> frame) const;

 private:
  struct Layout {
    /// For each value of a buffer: the bit that is sent from its position, or kFiller or kUnsent.
    std::vector<int> bits;
    /// Those within a frame's length, ascending.
    std::vector<int> fillers;
    /// The flags with which a frame is such a buffer.
    std::string flags;
  };
  static constexpr int kFiller = -1;
  static constexpr int kUnsent = -2;

  static bool has_equal_fillers(const Layout& layout, std::span<const float> frame);
  static bool is_buffer(const Layout& layout, std::span<const float> frame);
  void rewrite(const Layout& layout, std::span<const float> buffer, std::span<float> frame) const;

  std::size_t length_;
  bool can_rewrite_;
  std::vector<Layout> layouts_;
};

}  // namespace spat
