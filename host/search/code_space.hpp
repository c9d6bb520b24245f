#pragma once

#include <memory>
#include <vector>

#include "host/search/design.hpp"

namespace spat {

/// The patterns of one code.
class CodeSpace final : public Space {
 public:
  CodeSpace(System start, bool keep_information);

  [[nodiscard]] Design start() const;
  [[nodiscard]] Design restart(const Design& start, Vary vary, Dice& dice) const override;
  [[nodiscard]] Rival systems(const Design& design) const override;

 private:
  bool move(Design& design, bool Vary::* kind, Dice& dice) const override;
  [[nodiscard]] bool is_allowed(const BlockPattern& pattern) const;

  System start_;
  bool keep_information_;
  /// One for each Z worth trying, ascending.
  std::vector<std::shared_ptr<const MotherCode>> mothers_;
};

}  // namespace spat
