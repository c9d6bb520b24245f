#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "spat/link.hpp"
#include "spat/mother_code.hpp"

namespace spat {

/// A mother code with its pattern: where the information bits lie, and which positions are sent.
/// Positions count from 0 in the lifted codeword. Systematic positions without an information
/// bit are fillers. Under HARQ, retransmissions of any length follow while decoding fails.
class Code {
 public:
  using Retransmissions = std::vector<std::vector<int>>;

  /// Throws InputError unless the information bits come first within their systematic blocks,
  /// and every sent position exists and is no filler.
  Code(std::shared_ptr<const MotherCode> mother, std::vector<int> information,
       std::vector<int> sent, Retransmissions retransmissions = {});

  [[nodiscard]] const MotherCode& mother() const { return *mother_; }
  [[nodiscard]] const std::shared_ptr<const MotherCode>& shared_mother() const { return mother_; }
  [[nodiscard]] const std::vector<int>& information() const { return information_; }
  /// In the order of sending; a position may repeat.
  [[nodiscard]] const std::vector<int>& sent(int transmission = 0) const {
    return transmissions_[transmission]->sent;
  }
  [[nodiscard]] Retransmissions retransmissions() const;
  [[nodiscard]] int transmissions() const { return static_cast<int>(transmissions_.size()); }

  [[nodiscard]] int k() const { return static_cast<int>(information_.size()); }
  [[nodiscard]] int n(int transmission = 0) const {
    return static_cast<int>(sent(transmission).size());
  }
  /// The n of each transmission.
  [[nodiscard]] std::vector<int> lengths() const;
  [[nodiscard]] bool has_one_length() const {
    return std::ranges::count(lengths(), n()) == transmissions();
  }
  /// Of all transmissions together.
  [[nodiscard]] int all_bits() const;
  [[nodiscard]] double rate() const { return static_cast<double>(k()) / n(); }
  [[nodiscard]] double overall_rate() const { return static_cast<double>(k()) / all_bits(); }
  [[nodiscard]] int fillers() const { return mother_->systematic_length() - k(); }

  /// The number of positions in a block that are not fillers.
  [[nodiscard]] int capacity(int block) const { return capacity_[block]; }
  [[nodiscard]] bool is_filler(int position) const {
    return position % mother_->lifting >= capacity_[position / mother_->lifting];
  }
  /// How often each position of the lifted codeword is sent, over all transmissions.
  [[nodiscard]] std::vector<int> copies() const;
  [[nodiscard]] const std::vector<int>& copies(int transmission) const {
    return transmissions_[transmission]->copies;
  }

  /// One transmission of these positions, and no other.
  [[nodiscard]] Code with_sent(std::vector<int> sent) const;
  [[nodiscard]] Code with_retransmissions(Retransmissions retransmissions) const;
  [[nodiscard]] Code first_transmissions(int count) const;
  /// A search changes the last transmission alone.
  [[nodiscard]] Code last_transmission() const { return with_sent(sent(transmissions() - 1)); }
  [[nodiscard]] Code with_last_transmission(std::vector<int> sent) const;

 private:
  struct Transmission {
    std::vector<int> sent;
    std::vector<int> copies;
  };

  void add_transmission(std::vector<int> sent);

  std::shared_ptr<const MotherCode> mother_;
  std::vector<int> information_;
  std::vector<int> capacity_;
  /// HARQ keeps a code for each number of transmissions, and they share these.
  std::vector<std::shared_ptr<const Transmission>> transmissions_;
};

/// For people: "k = 64, n = 128, rate 0.500, base graph 2, Z = 11, 46 fillers".
std::string describe(const Code& code);

/// Throws InputError if transmissions of these lengths are past a limit.
void check_harq_size(std::span<const int> lengths);

/// The size of a code. A base graph or lifting size of 0 takes the standard's choice.
struct CodeSize {
  int k = 0;
  int n = 0;
  int base_graph = 0;
  int lifting = 0;
  /// In place of those two. A k of 0 then leaves no fillers, and an n of 0 sends the pattern once.
  std::shared_ptr<const MotherCode> matrix;

  friend auto operator<=>(const CodeSize&, const CodeSize&) = default;
};

CodeSize size_of(const Code& code);

/// The standard's pattern for a redundancy version (TS 38.212 clause 5.4.2.1), from a circular
/// buffer that `buffer_bits` limits unless it is 0. A matrix's buffer holds the blocks that its
/// file does not puncture, and its versions start a quarter of them apart.
Code standard_code(const CodeSize& size, int redundancy_version = 0, int buffer_bits = 0);

/// The same for the mother code and the fillers of any code. An `n` of 0 takes the code's.
std::vector<int> redundancy_version(const Code& code, int version, int buffer_bits = 0, int n = 0);

/// The version that usually serves a transmission: 0, 2, 3, 1, and so on again.
int usual_redundancy_version(int transmission);

/// Ncb, the lesser of N and `buffer_bits` (TS 38.212 clause 5.4.2.1). 0, for no limit, stays 0.
int buffer_length(const MotherCode& mother, int buffer_bits);

/// No position from this one on lies in the circular buffer.
int buffer_end(const MotherCode& mother, int buffer_bits);

/// The first n positions that are neither fillers nor in the given blocks, wrapping around.
Code first_bits_code(const CodeSize& size, std::span<const int> punctured_blocks = {});

/// The first n positions that are not fillers, from these blocks in this order, wrapping around.
Code block_order_code(const CodeSize& size, std::span<const int> blocks);

/// The blocks of the standard's circular buffer, for redundancy version 0.
std::vector<int> standard_block_order(const MotherCode& mother);

/// As many `positions` as `model` has, in its order of sending, which under QAM decides how
/// reliable each bit is. If the model ascends, so do they. Otherwise those that it has keep their
/// places, and the others take the free places in ascending order.
std::vector<int> in_order_of(std::span<const int> model, std::vector<int> positions);

/// The code with the blocks of its last transmission sent in this order, which names them all.
/// Repeats follow in the same order, as from a circular buffer.
Code in_block_order(const Code& code, std::span<const int> blocks);

/// All blocks: first those of the last transmission, as they begin, and then the others. For a
/// code whose positions ascend, all ascend.
std::vector<int> block_order_of(const Code& code);

/// The whole lifted codeword, fillers included, for k bits of 0 or 1.
std::vector<std::uint8_t> encode_codeword(const Code& code, std::span<const std::uint8_t> bits);

/// The positions as they meet the channel: each transmission in turn, after the interleaver of
/// TS 38.212 clause 5.4.2.2. Throws InputError unless n fills whole symbols.
std::vector<int> channel_order(const Code& code, const Link& link);

/// The bits of channel_order(), for k bits of 0 or 1.
std::vector<std::uint8_t> encode(const Code& code, std::span<const std::uint8_t> bits,
                                 const Link& link = {});

}  // namespace spat
