#pragma once

#include <span>

namespace spat {

/// std::ranges::any_of for what is rarely there. Without an early exit, the loop is vectorized.
template <class Predicate>
bool any_value(std::span<const float> values, const Predicate& holds) {
  unsigned found = 0;
  for (const float value : values) {
    found |= static_cast<unsigned>(holds(value));
  }
  return found != 0;
}

}  // namespace spat
