#pragma once

#include <memory>
#include <vector>

#include "host/search/design.hpp"

namespace spat {

/// The patterns of one code.
class CodeSpace final : public Space {
 public:
  CodeSpace(System start, bool keep_information, int buffer_bits = 0);

  [[nodiscard]] Design start() const;
  [[nodiscard]] Design restart(const Design& start, Vary vary, Rng& rng) const override;
  [[nodiscard]] Rival systems(const Design& design) const override;
  [[nodiscard]] Protograph protograph(const Design& design, std::size_t pattern) const override;

 private:
  [[nodiscard]] Code code_of(const Design& design) const;
  /// Of the last transmission.
  void move_order(Design& design, Rng& rng) const;
  bool move(Design& design, bool Vary::* kind, Rng& rng) const override;
  [[nodiscard]] bool is_allowed(const BlockPattern& pattern) const;

  System start_;
  bool keep_information_;
  int buffer_bits_;
  /// Whether the start has one transmission, whose positions ascend.
  bool ascends_;
  /// For each block, the bits of the transmissions before the last, which stay.
  std::vector<int> earlier_;
  /// One for each Z worth trying, ascending.
  std::vector<std::shared_ptr<const MotherCode>> mothers_;
};

}  // namespace spat
