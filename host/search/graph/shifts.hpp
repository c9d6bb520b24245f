#pragma once

#include <memory>
#include <span>

#include "host/search/rng.hpp"
#include "spat/block_pattern.hpp"

namespace spat {

/// The patterns' outline, with each open shift chosen to close the least harmful short cycles. A
/// cycle does more harm the shorter it is, and the less its columns hear from outside it.
std::shared_ptr<const MotherCode> with_shifts(std::span<const BlockPattern> patterns, Rng& rng);

}  // namespace spat
