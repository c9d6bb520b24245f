#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "spat/code.hpp"

/// The chain of TS 38.212 clause 7.2 around the LDPC code. Bits are 0 or 1.
namespace spat {

/// The polynomials of clause 5.1.
enum class Crc : std::uint8_t { k24A, k24B, k16 };

/// The parity bits that follow `bits`. Those of bits that end with their own are all 0.
std::vector<std::uint8_t> crc_of(std::span<const std::uint8_t> bits, Crc crc);

/// The base graph of clause 7.2.2, for a transport block of so many bits before its CRC.
int transport_base_graph(int bits, double target_rate);

/// How a transport block is cut into code blocks (clauses 7.2.1 and 5.2.2).
struct Segmentation {
  /// Throws InputError if the size is out of range.
  static Segmentation of(int bits, int base_graph);

  [[nodiscard]] Crc crc() const { return bits > 3824 ? Crc::k24A : Crc::k16; }
  [[nodiscard]] int crc_bits() const { return crc() == Crc::k24A ? 24 : 16; }
  [[nodiscard]] int code_block_crc_bits() const { return code_blocks > 1 ? 24 : 0; }
  /// The zeros after the block's CRC that make the code blocks equal. No size of TS 38.214 has any.
  [[nodiscard]] int padding_bits() const {
    return (code_blocks - (bits + crc_bits()) % code_blocks) % code_blocks;
  }
  /// K', with the CRCs and without the fillers.
  [[nodiscard]] int code_block_k() const {
    return (bits + crc_bits() + padding_bits()) / code_blocks + code_block_crc_bits();
  }

  /// E of each code block (clause 5.4.2.1). Throws InputError unless the G bits fill whole symbols
  /// on all layers, with one or more for each code block.
  [[nodiscard]] std::vector<int> lengths(int coded_bits, int bits_per_symbol, int layers) const;

  /// Nref of clause 5.4.2.1, the limit on each code block's buffer for this TBS_LBRM.
  [[nodiscard]] int buffer_bits(int limiting_bits) const {
    return 3 * limiting_bits / (2 * code_blocks);
  }

  /// A.
  int bits = 0;
  int base_graph = 0;
  /// C.
  int code_blocks = 1;
};

/// A transport block with the codes of its code blocks, which need not be the standard's.
class TransportBlock {
 public:
  /// Code blocks in a row that share a code.
  struct Group {
    Code code;
    int count = 1;
  };

  /// Throws InputError unless the groups have the segmentation's code blocks and k, on one mother
  /// code and with as many transmissions.
  TransportBlock(Segmentation segmentation, std::vector<Group> groups);

  [[nodiscard]] const Segmentation& segmentation() const { return segmentation_; }
  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
  /// G of one transmission.
  [[nodiscard]] int n(int transmission = 0) const;

 private:
  Segmentation segmentation_;
  std::vector<Group> groups_;
};

/// For people: "9992 bits in 20004, rate 0.500; 2 code blocks of k = 5032, with n = 10000, 10004".
std::string describe(const TransportBlock& block);

/// For A bits, the whole codeword of each code block in turn. The next two count positions in that.
std::vector<std::uint8_t> encode_codeword(const TransportBlock& block,
                                          std::span<const std::uint8_t> bits);
/// Of the A bits.
std::vector<int> information_of(const TransportBlock& block);
/// Each transmission in turn, as the concatenation of clause 5.5.
std::vector<int> channel_order(const TransportBlock& block, const Link& link);

/// What seeds the scrambler of TS 38.211 clause 7.3.1.1.
struct Scrambling {
  int n_rnti = 0;
  int n_id = 0;
  /// q.
  int codeword = 0;
};

/// The first bits of the Gold sequence of TS 38.211 clause 5.2.1.
std::vector<std::uint8_t> scrambling_sequence(Scrambling scrambling, int length);

}  // namespace spat
