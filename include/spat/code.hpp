#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "spat/mother_code.hpp"

namespace spat {

/// A mother code with its pattern: where the information bits lie, and which positions are sent.
/// Positions count from 0 in the lifted codeword. Systematic positions without an information
/// bit are fillers.
class Code {
 public:
  /// Throws InputError unless the information bits come first within their systematic blocks,
  /// and every sent position exists and is no filler.
  Code(std::shared_ptr<const MotherCode> mother, std::vector<int> information,
       std::vector<int> sent);

  [[nodiscard]] const MotherCode& mother() const { return *mother_; }
  [[nodiscard]] const std::shared_ptr<const MotherCode>& shared_mother() const { return mother_; }
  [[nodiscard]] const std::vector<int>& information() const { return information_; }
  /// In the order of sending; a position may repeat.
  [[nodiscard]] const std::vector<int>& sent() const { return sent_; }

  [[nodiscard]] int k() const { return static_cast<int>(information_.size()); }
  [[nodiscard]] int n() const { return static_cast<int>(sent_.size()); }
  [[nodiscard]] double rate() const { return static_cast<double>(k()) / n(); }
  [[nodiscard]] int fillers() const { return mother_->systematic_length() - k(); }

  /// The number of positions in a block that are not fillers.
  [[nodiscard]] int capacity(int block) const { return capacity_[block]; }
  [[nodiscard]] bool is_filler(int position) const {
    return position % mother_->lifting >= capacity_[position / mother_->lifting];
  }
  /// How often each position of the lifted codeword is sent.
  [[nodiscard]] std::vector<int> copies() const;

  [[nodiscard]] Code with_sent(std::vector<int> sent) const;

 private:
  std::shared_ptr<const MotherCode> mother_;
  std::vector<int> information_;
  std::vector<int> sent_;
  std::vector<int> capacity_;
};

/// The size of a 5G NR code. A base graph or lifting size of 0 takes the standard's choice.
struct CodeSize {
  int k = 0;
  int n = 0;
  int base_graph = 0;
  int lifting = 0;

  friend auto operator<=>(const CodeSize&, const CodeSize&) = default;
};

CodeSize size_of(const Code& code);

/// The standard's pattern for a redundancy version (TS 38.212 clause 5.4.2.1).
Code standard_code(const CodeSize& size, int redundancy_version = 0);

/// The first n positions that are neither fillers nor in the given blocks, wrapping around.
Code first_bits_code(const CodeSize& size, std::span<const int> punctured_blocks = {});

/// The first n positions that are not fillers, from these blocks in this order, wrapping around.
Code block_order_code(const CodeSize& size, std::span<const int> blocks);

/// The blocks of the standard's circular buffer, for redundancy version 0.
std::vector<int> standard_block_order(const MotherCode& mother);

/// The whole lifted codeword, fillers included, for k bits of 0 or 1.
std::vector<std::uint8_t> encode_codeword(const Code& code, std::span<const std::uint8_t> bits);

/// The n bits sent for k bits of 0 or 1.
std::vector<std::uint8_t> encode(const Code& code, std::span<const std::uint8_t> bits);

}  // namespace spat
