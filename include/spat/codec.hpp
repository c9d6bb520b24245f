#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "spat/backend.hpp"

namespace spat {

/// Frames as a Codec decodes them.
struct Decoded {
  /// For a transport block: the posteriors of its A bits, the most iterations of any code block,
  /// and whether the checks of all hold.
  Answer answer;
  /// These two are for transport blocks: 1 where a CRC holds. A block's own counts only if those of
  /// all its code blocks hold, and a lone code block has no other.
  std::vector<std::uint8_t> crc_ok;
  std::vector<std::uint8_t> code_block_crc_ok;
};

/// Encodes and decodes the caller's frames, which are code blocks or transport blocks.
class Codec {
 public:
  /// Each transmission is scrambled from the start of the sequence.
  explicit Codec(System system, std::optional<Scrambling> scrambling = std::nullopt);

  [[nodiscard]] const System& system() const { return system_; }
  /// The positions in codeword() of the bits that encode() gives, and of those that it takes.
  [[nodiscard]] const std::vector<int>& sent() const { return sent_; }
  [[nodiscard]] std::vector<int> information() const;

  /// These take one frame of System::k() bits.
  [[nodiscard]] std::vector<std::uint8_t> codeword(std::span<const std::uint8_t> bits) const;
  [[nodiscard]] std::vector<std::uint8_t> encode(std::span<const std::uint8_t> bits) const;

  /// For whole frames: the descrambled LLRs of each group's code blocks.
  [[nodiscard]] std::vector<std::vector<float>> code_block_llrs(std::span<const float> llrs) const;

  [[nodiscard]] Decoded decode(Backend& backend, const ReceivedFrames& frames,
                               const StopFlag* stop = nullptr) const;

 private:
  System system_;
  std::vector<int> sent_;
  /// For each bit sent; empty without scrambling.
  std::vector<std::uint8_t> flips_;
};

}  // namespace spat
