#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "spat/stop.hpp"

/// Dense linear algebra over GF(2).
namespace spat::gf2 {

using Word = std::uint64_t;
inline constexpr int kWordBits = 64;

constexpr std::size_t words_for(std::size_t bits) { return (bits + kWordBits - 1) / kWordBits; }

inline bool test(std::span<const Word> vector, int bit) {
  return (vector[bit / kWordBits] >> (bit % kWordBits) & 1U) != 0;
}
inline void flip(std::span<Word> vector, int bit) {
  vector[bit / kWordBits] ^= Word{1} << (bit % kWordBits);
}
inline void add(std::span<const Word> term, std::span<Word> sum) {
  for (std::size_t word = 0; word < term.size(); ++word) {
    sum[word] ^= term[word];
  }
}

/// Vectors of one length, all zero at first.
class Vectors {
 public:
  Vectors(std::size_t count, std::size_t bits) : words_(words_for(bits)), items_(count * words_) {}

  [[nodiscard]] std::span<Word> operator[](std::size_t index) {
    return {items_.data() + index * words_, words_};
  }
  [[nodiscard]] std::span<const Word> operator[](std::size_t index) const {
    return {items_.data() + index * words_, words_};
  }

 private:
  std::size_t words_;
  std::vector<Word> items_;
};

/// The span of the vectors given so far, in echelon form. Each vector may carry a tag of
/// `tag_bits`, which is added up along with it.
class Basis {
 public:
  Basis(int bits, int tag_bits)
      : words_(words_for(bits)), sum_(words_ + words_for(tag_bits)), by_first_bit_(bits) {}

  [[nodiscard]] int rank() const { return rank_; }

  /// Whether the vector is outside the span, which then grows. `tag` is one bit, or -1 for none.
  bool insert(std::span<const Word> vector, int tag = -1) {
    StopScope::throw_if_stopped();
    sum_.assign(sum_.size(), 0);
    add(vector, sum_);
    if (tag >= 0) {
      flip(std::span(sum_).subspan(words_), tag);
    }
    for (std::size_t word = 0; word < words_; ++word) {
      while (sum_[word] != 0) {
        std::vector<Word>& known = by_first_bit_[word * kWordBits + std::countr_zero(sum_[word])];
        if (known.empty()) {
          known = sum_;
          ++rank_;
          return true;
        }
        add(std::span(known).subspan(word), std::span(sum_).subspan(word));
      }
    }
    return false;
  }

  /// After an insert() that failed: the tags of vectors that add up to zero.
  [[nodiscard]] std::span<const Word> dependency() const { return std::span(sum_).subspan(words_); }

  /// For each bit, a sum of tags. Those of a vector's bits add up to the tags of vectors that make
  /// it, if it lies in the span. A bit that is not needed for this has none.
  [[nodiscard]] Vectors solutions() const {
    const int bits = static_cast<int>(by_first_bit_.size());
    Vectors tags(bits, (sum_.size() - words_) * kWordBits);
    for (int bit = bits - 1; bit >= 0; --bit) {
      StopScope::throw_if_stopped();
      const std::span<const Word> known = by_first_bit_[bit];
      for (int later = bit + 1; later < bits && !known.empty(); ++later) {
        if (test(known, later)) {
          add(tags[later], tags[bit]);
        }
      }
      add(known.empty() ? known : known.subspan(words_), tags[bit]);
    }
    return tags;
  }

  [[nodiscard]] bool needs(int bit) const { return !by_first_bit_[bit].empty(); }

 private:
  std::size_t words_;
  std::vector<Word> sum_;
  std::vector<std::vector<Word>> by_first_bit_;
  int rank_ = 0;
};

}  // namespace spat::gf2
