#pragma once

#include <span>
#include <vector>

#include "host/search/design.hpp"

namespace spat {

/// The orders of a base graph's blocks, each of which gives a pattern to every code of a family.
class FamilySpace final : public Space {
 public:
  explicit FamilySpace(std::span<const System> standards)
      : Space(standards.front().link), standards_(standards) {}

  /// The standard's order.
  [[nodiscard]] Design start() const;
  [[nodiscard]] Rival systems(const Design& design) const override;

  /// The same patterns from an order that is as near to ascending as they allow. That settles the
  /// parts of the order on which no code of the family depends.
  [[nodiscard]] std::vector<int> tidy_order(Design design) const;

 private:
  bool move(Design& design, bool Vary::* kind, Rng& rng) const override;
  /// Cuts the patterns from the order. Returns how many of its blocks they reach, or 0 if one of
  /// them has nothing to send.
  std::size_t cut(Design& design) const;

  std::span<const System> standards_;
};

}  // namespace spat
