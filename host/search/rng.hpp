#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

namespace spat {

/// Draws that repeat with any standard library, whose own distributions differ between makers.
class Rng {
 public:
  explicit Rng(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t bits() { return engine_(); }
  int below(std::size_t count) { return static_cast<int>(engine_() % count); }
  /// Above 0 and under 1.
  double unit() { return (static_cast<double>(engine_() >> 12U) + 0.5) * 0x1p-52; }
  bool chance(double probability) { return unit() < probability; }
  double log_uniform(double low, double high) { return low * std::pow(high / low, unit()); }
  template <class Item>
  const Item& one_of(const std::vector<Item>& items) {
    return items[below(items.size())];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace spat
