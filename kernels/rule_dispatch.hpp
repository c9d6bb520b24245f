#pragma once

#include <cstddef>

#include "spat/rule.hpp"

namespace spat {

/// Returns `use.operator()<kRow>()` for the first row of kRules with this kernel. A back end finds
/// a rule's code in this way, so a rule without code is a linker error.
template <std::size_t kRow = 0, class Use>
auto with_rule_of(CheckKernel kernel, const Use& use) {
  if constexpr (kRow + 1 < kRules.size()) {
    if (kRules[kRow].kernel != kernel) {
      return with_rule_of<kRow + 1>(kernel, use);
    }
  }
  return use.template operator()<kRow>();
}

}  // namespace spat
