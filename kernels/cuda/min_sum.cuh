#pragma once

#include <array>
#include <cmath>

#include "kernels/cuda/lanes.cuh"

namespace spat::cuda {

/// The min-sum check rule, plain, offset and normalized, in any arithmetic. Beliefs are LLRs.
template <class Arithmetic>
class MinSum : public Arithmetic {
 public:
  using Lanes = Arithmetic::Lanes;
  using Value = Lanes::Value;
  static constexpr bool kUnrolls = true;
  static constexpr bool kFindsConflicts = false;
  static constexpr bool kTakesWeights = true;

  /// The state of a check, from which the message to any of its inputs follows.
  struct CheckState {
    Value least;
    std::uint32_t to_least;
    std::uint32_t to_others;
  };

  SPAT_DEVICE explicit MinSum(const DecoderParameters& parameters) : Arithmetic(parameters) {}

  SPAT_DEVICE static Value erasure() { return Lanes::splat(0); }
  SPAT_DEVICE static Value from_llr(Value llr) { return llr; }

  SPAT_DEVICE static Value add(Value belief, Value message) { return Lanes::add(belief, message); }
  [[nodiscard]] SPAT_DEVICE Value subtract(Value belief, Value message) const {
    return this->saturate(check_input(belief, message));
  }

  /// Only the two least magnitudes count, so correct() saturates them.
  SPAT_DEVICE static Value check_input(Value belief, Value message) {
    return Lanes::subtract(belief, message);
  }
  SPAT_DEVICE static Value leaf_input(Value belief) { return belief; }
  SPAT_DEVICE static Value no_leaf_input() { return Lanes::splat(INFINITY); }
  /// These two are negative in the frames that decide 1.
  SPAT_DEVICE static Value margin(Value belief) { return belief; }
  SPAT_DEVICE static Value leaf_margin(Value leaf, const CheckState& check_state) {
    return add(leaf, message_to(leaf, check_state));
  }

  template <class AnyState>
  SPAT_DEVICE static AnyState state_from(const AnyState& summary) {
    return summary;
  }
  template <class AnyState>
  SPAT_DEVICE static bool is_conflict(Value /*leaf*/, const AnyState& /*check_state*/) {
    return false;
  }

  template <std::size_t kDegree, class Send>
  [[nodiscard]] SPAT_DEVICE CheckState update(Value leaf, const std::array<Value, kDegree>& inputs,
                                              const Send& send) const {
    Value least = Lanes::abs(leaf);
    Value second = least;
    auto signs = bit_cast<std::uint32_t>(leaf);
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      const Value larger = Lanes::max(least, Lanes::abs(inputs[edge]));
      second = edge == 0 ? larger : Lanes::min(second, larger);
      least = Lanes::min(least, Lanes::abs(inputs[edge]));
      signs ^= bit_cast<std::uint32_t>(inputs[edge]);
    }
    const CheckState check_state = state_of(least, second, signs);
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      send(edge, message_to(inputs[edge], check_state));
    }
    return check_state;
  }
  /// The same messages, from the running minima before and after each edge, where one instruction
  /// takes both a minimum and a sign. The correction keeps the order of magnitudes, so it can come
  /// first. Returns the leaf's margin.
  template <bool kScales, bool kOffsets, std::size_t kDegree, class Send>
  [[nodiscard]] SPAT_DEVICE Value update_by_signed_minima(Value leaf,
                                                          std::array<Value, kDegree> inputs,
                                                          const Send& send) const {
    const auto corrected = [&](Value input) {
      if constexpr (kScales) {
        input = Lanes::multiply(input, this->scale());
      }
      if constexpr (kOffsets) {
        input = Lanes::subtract(input, Lanes::signed_min(input, this->offset()));
      }
      return input;
    };
    std::array<Value, kDegree> before;
#pragma unroll
    for (std::size_t edge = 0; edge < kDegree; ++edge) {
      inputs[edge] = corrected(inputs[edge]);
      before[edge] = edge == 0 ? Lanes::signed_min(corrected(leaf), this->largest_message())
                               : Lanes::signed_min(before[edge - 1], inputs[edge - 1]);
    }
    Value after = inputs[kDegree - 1];
    send(kDegree - 1, before[kDegree - 1]);
#pragma unroll
    for (std::size_t step = 2; step <= kDegree; ++step) {
      const std::size_t edge = kDegree - step;
      send(edge, Lanes::signed_min(before[edge], after));
      after = Lanes::signed_min(after, inputs[edge]);
    }
    return add(leaf, Lanes::signed_min(after, this->largest_message()));
  }
  /// Of a check whose other bits are all fillers.
  [[nodiscard]] SPAT_DEVICE CheckState state_without_edges(Value leaf) const {
    return state_of(Lanes::abs(leaf), no_leaf_input(), bit_cast<std::uint32_t>(leaf));
  }

  /// For a check of any degree.
  template <class ForEachInput>
  [[nodiscard]] SPAT_DEVICE CheckState summarize(Value leaf,
                                                 const ForEachInput& for_each_input) const {
    Value least = Lanes::abs(leaf);
    Value second = no_leaf_input();
    auto signs = bit_cast<std::uint32_t>(leaf);
    for_each_input([&](Value input) {
      second = Lanes::min(second, Lanes::max(least, Lanes::abs(input)));
      least = Lanes::min(least, Lanes::abs(input));
      signs ^= bit_cast<std::uint32_t>(input);
    });
    return state_of(least, second, signs);
  }

  SPAT_DEVICE static Value message_to(Value input, const CheckState& check_state) {
    const std::uint32_t message = Lanes::if_equal(Lanes::abs(input), check_state.least,
                                                  check_state.to_least, check_state.to_others);
    return bit_cast<Value>(with_sign(message, bit_cast<std::uint32_t>(input)));
  }

 private:
  SPAT_DEVICE static std::uint32_t with_sign(std::uint32_t bits, std::uint32_t signs) {
    return bits ^ (signs & Lanes::kSignBits);
  }
  [[nodiscard]] SPAT_DEVICE CheckState state_of(Value least, Value second,
                                                std::uint32_t signs) const {
    return {.least = least,
            .to_least = with_sign(bit_cast<std::uint32_t>(this->correct(second)), signs),
            .to_others = with_sign(bit_cast<std::uint32_t>(this->correct(least)), signs)};
  }
};

}  // namespace spat::cuda
