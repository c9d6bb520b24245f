#include "spat/interval.hpp"

#include <boost/math/special_functions/beta.hpp>

namespace spat {

Interval binomial_interval(std::uint64_t events, std::uint64_t trials) {
  constexpr double kTail = 0.025;
  const auto hits = static_cast<double>(events);
  const auto misses = static_cast<double>(trials - events);
  return {.low = events == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, kTail),
          .high = events == trials ? 1 : boost::math::ibetac_inv(hits + 1, misses, kTail)};
}

}  // namespace spat
