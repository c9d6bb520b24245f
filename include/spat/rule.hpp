#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

/// The check rules, and all that the rest of the library knows about each.
namespace spat {

enum class Rule : std::uint8_t { kSpa, kMinSum, kOffsetMinSum, kNormalizedMinSum, kAdjustedMinSum };

/// Each has its code in kernels/cpu/rules/ and kernels/cuda/rules/.
enum class CheckKernel : std::uint8_t { kSumProduct, kMinSum, kAdjustedMinSum };

/// The setting of a Decoder that corrects the magnitude of each message.
enum class Correction : std::uint8_t { kNone, kOffset, kScale };

struct RuleTraits {
  Rule value;
  std::string_view name;
  std::string_view aliases;
  CheckKernel kernel;
  Correction correction = Correction::kNone;
  /// Whether the kernel also runs in f16, i16 and i8.
  bool has_narrow_precisions = false;
  /// The kernel whose density evolution stands in for this rule in predictions and searches.
  CheckKernel surrogate;
};

inline constexpr std::array kRules{
    RuleTraits{.value = Rule::kSpa,
               .name = "spa",
               .kernel = CheckKernel::kSumProduct,
               .surrogate = CheckKernel::kSumProduct},
    RuleTraits{.value = Rule::kMinSum,
               .name = "min-sum",
               .aliases = "mpa",
               .kernel = CheckKernel::kMinSum,
               .has_narrow_precisions = true,
               .surrogate = CheckKernel::kMinSum},
    RuleTraits{.value = Rule::kOffsetMinSum,
               .name = "offset-min-sum",
               .kernel = CheckKernel::kMinSum,
               .correction = Correction::kOffset,
               .has_narrow_precisions = true,
               .surrogate = CheckKernel::kMinSum},
    RuleTraits{.value = Rule::kNormalizedMinSum,
               .name = "normalized-min-sum",
               .aliases = "normalised-min-sum",
               .kernel = CheckKernel::kMinSum,
               .correction = Correction::kScale,
               .has_narrow_precisions = true,
               .surrogate = CheckKernel::kMinSum},
    RuleTraits{.value = Rule::kAdjustedMinSum,
               .name = "adjusted-min-sum",
               .aliases = "a-min* a-min-star",
               .kernel = CheckKernel::kAdjustedMinSum,
               .surrogate = CheckKernel::kSumProduct},
};

static_assert(
    [] {
      for (std::size_t row = 0; row < kRules.size(); ++row) {
        if (static_cast<std::size_t>(kRules[row].value) != row) {
          return false;
        }
      }
      return true;
    }(),
    "the rows are in the order of Rule");

constexpr const auto& names_of(Rule /*rule*/) { return kRules; }
constexpr const RuleTraits& traits_of(Rule rule) {
  return kRules.at(static_cast<std::size_t>(rule));
}

}  // namespace spat
