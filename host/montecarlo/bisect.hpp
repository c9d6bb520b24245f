#pragma once

namespace spat {

struct Bracket {
  double low;
  double high;

  [[nodiscard]] double middle() const { return (low + high) / 2; }
};

/// Narrows the bracket to `width` around the least x for which `is_met(x)`.
template <class Test>
Bracket bisect(Bracket bracket, double width, const Test& is_met) {
  while (bracket.high - bracket.low > width) {
    const double middle = bracket.middle();
    (is_met(middle) ? bracket.high : bracket.low) = middle;
  }
  return bracket;
}

}  // namespace spat
