#include "host/montecarlo/importance/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace spat::importance {
namespace {

/// With the first, an unknown tenth of the estimate shows three times. With the second, an unknown
/// part as large as the estimate is unlikely to hide.
constexpr double kEnoughHits = 30;
constexpr double kLeastHits = 4;

}  // namespace

Findings::Findings(std::span<const Round> rounds) {
  std::vector<const Failure*> failures;
  for (const Round& round : rounds) {
    frames += round.frames;
    for (const Failure& failure : round.failures) {
      failures.push_back(&failure);
    }
  }
  std::ranges::stable_sort(failures, {}, &Failure::weight);
  double sum = 0;
  double squares = 0;
  double of_floor = 0;
  double floor_logs = 0;
  for (const Failure* failure : failures) {
    sum += failure->weight;
    squares += failure->weight * failure->weight;
    of_floor += failure->weight * failure->floor_share;
    floor_logs += failure->weight * failure->floor_share * std::log(failure->tilts_weight);
    lower_bound = std::max(lower_bound, sum - 2.5 * std::sqrt(squares));
  }
  if (sum == 0) {
    return;
  }
  const auto count = static_cast<double>(frames);
  bler = {.value = sum / count, .sigma = std::sqrt(squares) / count};
  lower_bound /= count;
  floor_share = of_floor / sum;
  largest_share = failures.back()->weight / sum;
  tilt_hits = of_floor == 0 ? 0 : sum / std::exp(floor_logs / of_floor);
  recent_share = 0;
  double lighter = 0;
  for (const Failure* failure : failures) {
    recent_share += failure->earlier_weight > 0.1 * sum ? failure->weight / sum : 0;
    light_weight = lighter < sum / 4 ? failure->own_weight : light_weight;
    lighter += failure->weight;
  }
}

double Findings::unseen_share() const {
  return !has_floor() ? floor_share
                      : std::min(1.5 / tilt_hits, 1.5 * scattered_share + recent_share);
}

bool Findings::is_settled(std::uint64_t frames_to_spare) const {
  const auto count = static_cast<double>(frames);
  const double in_reach = tilt_hits * (1 + static_cast<double>(frames_to_spare) / count);
  // Out of the tilts' reach, only the search for sets can add, and a scattered floor needs it
  // longest.
  const bool is_searched = recent_share < 0.03 && count > 6e6 * std::pow(unseen_share(), 2);
  return !has_floor() || tilt_hits >= kEnoughHits || (in_reach < kLeastHits && is_searched);
}

WeightedBler Findings::verdict() const {
  WeightedBler result{.bler = lower_bound,
                      .interval = {.low = lower_bound, .high = NAN},
                      .estimate = bler,
                      .effective_errors = std::pow(relative_error(), -2),
                      .floor_share = bler.value > 0 ? floor_share : NAN};
  if (bler.value == 0) {
    result.doubt = "no frame failed, however far it was pushed";
  } else if (relative_error() > 0.36 || largest_share > 1.0 / 3) {
    result.doubt = fmt::format("a few heavy failures make up the estimate, {:.0f} % by one alone",
                               100 * largest_share);
  } else if (has_floor() && tilt_hits < kLeastHits && recent_share > 0.15) {
    result.doubt = fmt::format("new sets still add to the floor, lately {:.0f} % of the estimate",
                               100 * recent_share);
  } else {
    // The weights are skewed, and what has not been seen can only add.
    const double spread = std::exp(kIntervalSigmas * relative_error());
    result.bler = bler.value;
    result.interval = {
        .low = bler.value / spread,
        .high = std::min(bler.value * (spread + std::max(largest_share, unseen_share())), 1.0)};
  }
  return result;
}

}  // namespace spat::importance
