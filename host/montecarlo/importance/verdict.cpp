#include "host/montecarlo/importance/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/importance/weight_tail.hpp"

namespace spat::importance {
namespace {

/// With the first, an unknown tenth of the estimate shows three times. With the second, an unknown
/// part as large as the estimate is unlikely to hide.
constexpr double kEnoughHits = 30;
constexpr double kLeastHits = 6;
/// The shares that failures which were not seen may add to a run that ends early, and to any that
/// is reliable.
constexpr double kSettledTail = 0.2;
constexpr double kReliableTail = 0.5;

struct PooledFailure {
  [[nodiscard]] double weight() const { return factor * failure->weight; }

  const Failure* failure = nullptr;
  /// Its round's emphasis, over the mean of all frames.
  double factor = 1;
};

}  // namespace

Findings::Findings(std::span<const Round> rounds) {
  double emphases = 0;
  for (const Round& round : rounds) {
    frames += round.frames;
    emphases += round.emphasis * static_cast<double>(round.frames);
  }
  const auto count = static_cast<double>(frames);
  std::vector<PooledFailure> failures;
  for (const Round& round : rounds) {
    for (const Failure& failure : round.failures) {
      failures.push_back({.failure = &failure, .factor = round.emphasis * count / emphases});
    }
  }
  std::ranges::stable_sort(failures, {}, &PooledFailure::weight);
  double sum = 0;
  double squares = 0;
  double of_floor = 0;
  double blind_logs = 0;
  std::vector<TailSample> all;
  std::vector<TailSample> unexplained;
  for (const PooledFailure& pooled : failures) {
    const Failure& failure = *pooled.failure;
    const double weight = pooled.weight();
    sum += weight;
    squares += weight * weight;
    of_floor += weight * failure.floor_share;
    blind_logs += weight * std::log(failure.blind_weight);
    lower_bound = std::max(lower_bound, sum - 2.5 * std::sqrt(squares));
    all.push_back({.weight = pooled.factor * failure.own_weight,
                   .count = failure.weight / failure.own_weight});
    if (failure.is_unexplained()) {
      unexplained.push_back(all.back());
    }
  }
  if (sum == 0) {
    return;
  }
  bler = {.value = sum / count, .sigma = std::sqrt(squares) / count};
  lower_bound /= count;
  floor_share = of_floor / sum;
  largest_share = failures.back().weight() / sum;
  tail_share = unseen_weight(std::move(all)) / sum;
  unexplained_tail_share = unseen_weight(std::move(unexplained)) / sum;
  blind_hits = sum / std::exp(blind_logs / sum);
  recent_share = 0;
  double lighter = 0;
  for (const PooledFailure& pooled : failures) {
    recent_share += pooled.failure->earlier_weight > 0.1 * sum ? pooled.weight() / sum : 0;
    light_weight = lighter < sum / 4 ? pooled.failure->own_weight : light_weight;
    lighter += pooled.weight();
  }
}

double Findings::unseen_share() const {
  const double by_blind_frames = std::max(unexplained_tail_share, 1.5 / blind_hits);
  const double by_search = is_searched ? 1.5 * scattered_share + recent_share : HUGE_VAL;
  return std::max({largest_share, tail_share, std::min(by_blind_frames, by_search)});
}

bool Findings::is_settled() const {
  return (blind_hits >= kEnoughHits &&
          std::max(tail_share, unexplained_tail_share) <= kSettledTail) ||
         (is_searched && recent_share < 0.03 && tail_share <= kSettledTail / 2);
}

WeightedBler Findings::verdict() const {
  WeightedBler result{.bler = lower_bound,
                      .interval = {.low = lower_bound, .high = NAN},
                      .estimate = bler,
                      .effective_errors = std::pow(relative_error(), -2)};
  const bool is_in_reach = blind_hits >= kLeastHits && unexplained_tail_share <= kReliableTail;
  if (bler.value == 0) {
    result.doubt = "no frame failed, however far it was pushed";
  } else if (relative_error() > 0.36 || largest_share > 1.0 / 3) {
    result.doubt = fmt::format("a few heavy failures make up the estimate, {:.0f} % by one alone",
                               100 * largest_share);
  } else if (tail_share > (is_in_reach ? kReliableTail : kSettledTail)) {
    result.doubt = "ever heavier failures still turn up";
  } else if (!is_in_reach && !is_searched) {
    result.doubt = "too few frames were decoded to rule out a kind of failure that was not seen";
  } else if (!is_in_reach && recent_share > 0.3) {
    result.doubt = fmt::format("new sets still add to the floor, lately {:.0f} % of the estimate",
                               100 * recent_share);
  } else {
    // The weights are skewed, and what has not been seen can only add.
    const double spread = std::exp(kIntervalSigmas * relative_error());
    result.bler = bler.value;
    result.interval = {.low = bler.value / spread,
                       .high = std::min(bler.value * (spread + unseen_share()), 1.0)};
    result.floor_share = floor_share;
  }
  return result;
}

}  // namespace spat::importance
