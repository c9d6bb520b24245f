#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tuple>

#include "host/backend/cuda/fast/spec.hpp"

namespace spat::cuda::fast {
namespace {

// Structured bindings stop compiling when a member is added and not written here.

std::string text_of(const Edge& edge) {
  const auto [column, shift, may_be_filler] = edge;
  return fmt::format("{{{}, {}, {}}}", column, shift, may_be_filler);
}

std::string text_of(const Row& row) {
  const auto [first_edge, degree, storage, first_word, has_leaf, leaf_slot, leaf_word, waits,
              in_core, number] = row;
  return fmt::format("{{{}, {}, Storage{{{}}}, {}, {}, {}, {}, {}, {}, {}}}", first_edge, degree,
                     static_cast<int>(storage), first_word, has_leaf, leaf_slot, leaf_word, waits,
                     in_core, number);
}

std::string text_of(const Step& step) {
  const auto [row, parity] = step;
  return fmt::format("{{{}, {}}}", row, text_of(parity));
}

std::string text_of(const Form& form) {
  const auto [lifting, codewords, information_columns, columns, rows, encodes_by_circulant, steps,
              private_leaves, register_words, first_channel_word, first_word_slot,
              first_optional_slot, holds_addresses, sum_product, layered, tracked, biased, scales,
              offsets, weighted, has_signed_min, front, modulation] = form;
  const auto [axes, bits_per_axis, fades, max_log] = modulation;
  return fmt::format(
      "{{{}, Front{{{}}}, {{{}, {}, {}, {}}}}}",
      fmt::join(
          std::tuple(lifting, codewords, information_columns, columns, rows, encodes_by_circulant,
                     steps, private_leaves, register_words, first_channel_word, first_word_slot,
                     first_optional_slot, holds_addresses, sum_product, layered, tracked, biased,
                     scales, offsets, weighted, has_signed_min),
          ", "),
      static_cast<int>(front), axes, bits_per_axis, fades, max_log);
}

template <class Item>
std::string array_of(const char* type, const std::vector<Item>& items) {
  std::string text;
  for (const Item& item : items) {
    text += fmt::format("\n      {}{},", type, text_of(item));
  }
  return fmt::format("static constexpr std::array<{0}, {1}> k{0}s{{{2}}};", type, items.size(),
                     text);
}

}  // namespace

const char* rule_of(Arithmetic arithmetic) {
  switch (arithmetic) {
    case Arithmetic::kFloat:
      return "MinSum<FloatingPoint<OneFloat>>";
    case Arithmetic::kHalf:
      return "MinSum<FloatingPoint<TwoHalves>>";
    case Arithmetic::kFixed:
      return "MinSum<FixedPoint<OneFloat>>";
    case Arithmetic::kFixedHalf:
      return "MinSum<FixedPoint<TwoHalves>>";
    default:
      return "SumProduct";
  }
}

std::string source_of(const Spec& spec) {
  return fmt::format(R"(#include "kernels/cuda/fast/chain.cuh"

namespace spat::cuda::fast {{
namespace {{

struct Generated {{
  using Rule = {};
  static constexpr Form kForm{};
  {}
  {}
  {}
}};

}}  // namespace

extern "C" __global__ void __launch_bounds__({}, {}) {}(const Launch launch) {{
  run_chain<Generated>(launch);
}}

}}  // namespace spat::cuda::fast
)",
                     rule_of(spec.purpose.family.arithmetic), text_of(spec.form),
                     array_of("Row", spec.rows), array_of("Edge", spec.edges),
                     array_of("Step", spec.steps), spec.threads(), spec.blocks_per_multiprocessor,
                     kKernelName);
}

}  // namespace spat::cuda::fast
