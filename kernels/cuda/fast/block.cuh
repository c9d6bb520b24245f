#pragma once

#include <array>
#include <cstdint>

#include "kernels/cuda/fast/form.hpp"
#include "kernels/cuda/fast/tables.hpp"
#include "kernels/cuda/piece.cuh"

/// A thread's state in a fast kernel, and its way through the rows.
namespace spat::cuda::fast {

template <int kNumber>
struct Number {
  static constexpr int kValue = kNumber;
};

/// Calls visit(Number<n>) for each n from kFirst up to kEnd.
template <int kFirst, int kEnd, class Visit>
SPAT_DEVICE void unroll(const Visit& visit) {
  if constexpr (kEnd - kFirst == 1) {
    visit(Number<kFirst>());
  } else if constexpr (kEnd > kFirst) {
    unroll<kFirst, (kFirst + kEnd) / 2>(visit);
    unroll<(kFirst + kEnd) / 2, kEnd>(visit);
  }
}

template <class Spec, int kRow>
constexpr auto edges_of() {
  std::array<Edge, Spec::kRows[kRow].degree> edges{};
  for (int edge = 0; edge < Spec::kRows[kRow].degree; ++edge) {
    edges[edge] = Spec::kEdges[Spec::kRows[kRow].first_edge + edge];
  }
  return edges;
}

template <class Spec>
constexpr bool are_optional(int first, int end) {
  return first == end ||
         (Spec::kRows[first].storage == Storage::kOptional && are_optional<Spec>(first + 1, end));
}

template <class Lanes, int kFlags>
struct Flags {
  SPAT_DEVICE void add(int flag, std::uint32_t signs) {
    words[flag / kFlagsPerWord] |= (signs & Lanes::kSignBits) >> (flag % kFlagsPerWord);
  }
  /// It is in the places of the signs, and the other bits are arbitrary.
  SPAT_DEVICE std::uint32_t operator[](int flag) const {
    return words[flag / kFlagsPerWord] << (flag % kFlagsPerWord);
  }

  std::array<std::uint32_t, flag_words(kFlags)> words{};
};

struct ThreadRole {
  SPAT_DEVICE static constexpr bool is_active() { return true; }

  std::uint32_t codeword;
  std::uint32_t index;
};

/// All indices into its arrays are constants once the loops are unrolled, so they are registers.
template <class SpecType>
class Block {
 public:
  using Spec = SpecType;
  using Rule = Spec::Rule;
  using Lanes = Rule::Lanes;
  using Value = Lanes::Value;
  static constexpr Form kForm = Spec::kForm;
  static constexpr std::uint32_t kSlotStride = kForm.lifting * kForm.codewords * kSlotBytes;
  using ColumnFlags = Flags<Lanes, kForm.information_columns>;
  using RowFlags = Flags<Lanes, kForm.rows>;

  SPAT_DEVICE explicit Block(const Piece& work)
      : piece(work),
        role{.codeword = threadIdx.x % kForm.codewords, .index = threadIdx.x / kForm.codewords},
        frame(((blockIdx.x - piece.first_item) * kForm.codewords + role.codeword) * Lanes::kFrames),
        has_row_(piece.graph.has_row),
        place_(threadIdx.x * kSlotBytes),
        own_(first_slot() + place_) {}

  template <class Type = Value>
  [[nodiscard]] SPAT_DEVICE static Type& at(std::uint32_t address) {
    return *static_cast<Type*>(shared_at(address));
  }
  /// Until the channel is drawn, a cell holds its code bits, in the places of the signs.
  [[nodiscard]] SPAT_DEVICE static std::uint32_t& bits_at(std::uint32_t address) {
    return at<std::uint32_t>(address);
  }

  /// These three give addresses.
  [[nodiscard]] SPAT_DEVICE std::uint32_t own(int slot) const { return own_ + slot * kSlotStride; }
  [[nodiscard]] SPAT_DEVICE std::uint32_t cell(std::uint32_t number) const {
    return first_slot() + (number * kForm.codewords + role.codeword) * kSlotBytes;
  }
  [[nodiscard]] SPAT_DEVICE std::uint32_t locate(Edge edge) const {
    const std::uint32_t shift = edge.shift * kForm.codewords * kSlotBytes;
    const std::uint32_t start =
        shift == 0 || place_ < kSlotStride - shift ? own_ : own_ - kSlotStride;
    return start + (shift + edge.column * kSlotStride);
  }
  SPAT_DEVICE void forget_addresses() {
    if constexpr (!kForm.holds_addresses) {
      recompute_from(place_);
    }
  }

  /// The same for ptxas, which would spill every address to keep it. No iteration is that large.
  SPAT_DEVICE void forget_addresses(int iteration) {
    if constexpr (!kForm.holds_addresses) {
      place_ += static_cast<std::uint32_t>(iteration) >> 16U;
    }
  }

  [[nodiscard]] SPAT_DEVICE Value& word(int number) {
    return number < kForm.register_words
               ? words_[number]
               : at(own(kForm.first_word_slot + number - kForm.register_words));
  }
  /// A row's private word. An optional row has them after its leaf.
  [[nodiscard]] SPAT_DEVICE Value& word(Row row, std::uint32_t leaf, int number) {
    return row.storage == Storage::kOptional ? at(leaf + (1 + number) * kSlotStride)
                                             : word(row.first_word + number);
  }

  [[nodiscard]] SPAT_DEVICE Value& leaf_of(Row row, std::uint32_t leaf) {
    return row.leaf_word >= 0 ? word(row.leaf_word) : at(leaf);
  }

  /// The frames of this thread's codeword in which a check fails, for each stage of the syndrome.
  [[nodiscard]] SPAT_DEVICE unsigned* failing(int stage) const {
    return reinterpret_cast<unsigned*>(shared_memory()) + (2 * role.codeword + stage);
  }

  template <class AnyFlags>
  [[nodiscard]] SPAT_DEVICE AnyFlags own_flags(Table<std::uint32_t> table) const {
    AnyFlags flags;
#pragma unroll
    for (std::uint32_t number = 0; number < flags.words.size(); ++number) {
      flags.words[number] = fetch(table.items + (number * kForm.lifting + role.index));
    }
    return flags;
  }

  /// Calls visit(Number<row>, the address of its leaf) for each row that the pattern has.
  template <class Visit>
  SPAT_DEVICE void for_each_row(const Visit& visit) const {
    std::uint32_t next = own(kForm.first_optional_slot);
    const auto take = [&]<int kNumber>(Number<kNumber> number) {
      constexpr Row kRow = Spec::kRows[kNumber];
      if constexpr (kRow.storage != Storage::kOptional) {
        visit(number, own(kRow.leaf_slot));
      } else if (((has_row_[kNumber / 32] >> (kNumber % 32)) & 1U) != 0) {
        visit(number, next);
        next += (1 + kRow.degree) * kSlotStride;
      }
    };
    // A pattern has few optional rows, so they are passed over eight at a time.
    unroll<0, (kForm.rows + 7) / 8>([&]<int kGroup>(Number<kGroup> /*group*/) {
      constexpr int kFirst = 8 * kGroup;
      constexpr int kEnd = kFirst + 8 < kForm.rows ? kFirst + 8 : kForm.rows;
      constexpr bool kAreOptional = are_optional<Spec>(kFirst, kEnd);
      if (!kAreOptional || ((has_row_[kFirst / 32] >> (kFirst % 32)) & 0xFFU) != 0) {
        unroll<kFirst, kEnd>(take);
      }
    });
  }

  const Piece& piece;
  ThreadRole role;
  /// This thread's first frame within the piece.
  std::uint32_t frame;
  ColumnFlags information;
  RowFlags leaf_decisions;

 private:
  SPAT_DEVICE static std::uint32_t first_slot() {
    return shared_start() + bytes_before_slots(kForm.codewords);
  }

  std::array<std::uint32_t, kMostRows / 32> has_row_;
  /// This thread's offset within a slot, and its address in the first.
  std::uint32_t place_;
  std::uint32_t own_;
  std::array<Value, kForm.register_words> words_;
};

}  // namespace spat::cuda::fast
