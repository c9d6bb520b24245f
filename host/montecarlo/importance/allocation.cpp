#include "host/montecarlo/importance/allocation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace spat::importance {
namespace {

/// The tilts, the known sets and the noise sets.
using ByPart = std::array<double, kTilts + 2>;
constexpr int kKnownPart = kTilts;
constexpr int kNoisePart = kTilts + 1;

struct Example {
  double weight = 0;
  /// Of each part's density to the channel's.
  ByPart ratios{};
};

std::vector<Example> examples_in(std::span<const Round> rounds) {
  constexpr std::size_t kMost = 1500;
  std::vector<const Failure*> failures;
  double sum = 0;
  for (const Round& round : rounds) {
    for (const Failure& failure : round.failures) {
      failures.push_back(&failure);
      sum += failure.weight;
    }
  }
  std::ranges::stable_sort(failures, std::greater(), &Failure::weight);
  std::vector<Example> examples(std::min(failures.size(), kMost));
  for (std::size_t index = 0; index < examples.size(); ++index) {
    const Failure& failure = *failures[index];
    // One fluke must not decide.
    examples[index].weight = std::min(failure.weight, sum / 30);
    std::ranges::transform(failure.log_ratios, examples[index].ratios.begin(),
                           [](double log) { return std::exp(std::clamp(log, -200.0, 200.0)); });
    examples[index].ratios[kKnownPart] = failure.sets_ratio;
    examples[index].ratios[kNoisePart] = failure.noise_sets_ratio;
  }
  return examples;
}

/// Lowers the mean of a power of the weights. The variance has the power 1, with which a rare kind
/// of failure would take all frames.
ByPart fit(std::span<const Example> examples, ByPart shares) {
  constexpr double kPower = 0.7;
  for (int step = 0; step < 16 && !examples.empty(); ++step) {
    ByPart pulls{};
    for (const auto& [weight, ratios] : examples) {
      const double ratio = std::inner_product(ratios.begin(), ratios.end(), shares.begin(), 0.0);
      const double pull = weight * std::pow(ratio, -kPower) / ratio;
      std::ranges::transform(ratios, pulls, pulls.begin(),
                             [&](double own, double sum) { return sum + pull * own; });
    }
    std::ranges::transform(shares, pulls, shares.begin(), [](double share, double pull) {
      return share * std::pow(pull, 1 / (1 + kPower));
    });
    const double sum = std::reduce(shares.begin(), shares.end());
    std::ranges::transform(shares, shares.begin(), [&](double share) { return share / sum; });
  }
  return shares;
}

}  // namespace

Allocation allocate(std::span<const Round> rounds, const ByTilt<double>& even) {
  const std::vector<Example> examples = examples_in(rounds);
  ByPart start{};
  std::ranges::copy(even, start.begin());
  const ByPart alone = fit(examples, start);
  start[kKnownPart] = start[kNoisePart] = 1;
  const ByPart joint = fit(examples, start);
  const double of_tilts = std::reduce(joint.begin(), joint.begin() + kTilts);
  const double sum = of_tilts + joint[kKnownPart] + joint[kNoisePart];
  // The noise sets look for failures that have not been seen, so they keep a large share.
  Allocation allocation{.known_sets = std::clamp(joint[kKnownPart] / sum, 0.06, 0.6),
                        .noise_sets = std::clamp(joint[kNoisePart] / sum, 0.25, 0.6)};
  for (int tilt = 0; tilt < kTilts; ++tilt) {
    const double best = of_tilts > 1e-9 ? joint[tilt] / of_tilts : alone[tilt];
    // The heaviest failures are those not yet seen, and they lie at milder tilts.
    const double fitted = 0.45 * best + 0.4 * alone[tilt];
    allocation.tilts[tilt] += 0.7 * fitted + 0.15 * even[tilt];
    allocation.tilts[tilt > 1 ? tilt - 1 : tilt] += 0.3 * fitted;
  }
  return allocation;
}

}  // namespace spat::importance
