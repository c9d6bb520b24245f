#include "host/montecarlo/importance/weight_tail.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace spat::importance {

double unseen_weight(std::vector<TailSample> failures) {
  constexpr std::size_t kFitted = 40;
  constexpr std::size_t kLeastFitted = 8;
  // Even the mildest tilt makes a failure a few times likelier than the channel does.
  constexpr double kLargestWeight = 0.3;
  if (failures.size() <= kLeastFitted) {
    return kLargestWeight;
  }
  const std::size_t fitted = std::min(kFitted, failures.size() - 1);
  std::ranges::partial_sort(failures, failures.begin() + static_cast<std::ptrdiff_t>(fitted) + 1,
                            std::greater(), &TailSample::weight);
  const double base = failures[fitted].weight;
  double count = 0;
  double logs = 0;
  for (std::size_t index = 0; index < fitted; ++index) {
    count += failures[index].count;
    logs += failures[index].count * std::log(failures[index].weight / base);
  }
  // By Hill's estimator, count (w / base)^(-1 / shape) failures are expected to pass a weight w.
  const double shape = logs / count;
  if (std::isnan(shape) || shape <= 0) {
    return 0;
  }
  // None passed the largest, so at most one is expected to. The sum is the integral of that number.
  const double largest = std::min(failures.front().weight, kLargestWeight);
  const double passed_once = std::clamp(base * std::pow(count, shape), largest, kLargestWeight);
  const double passing = std::min(count * std::pow(passed_once / base, -1 / shape), 1.0);
  const double power = 1 - 1 / shape;
  const double range = std::log(kLargestWeight / passed_once);
  const double integral = std::abs(power) < 1e-9 ? range : std::expm1(power * range) / power;
  return passed_once - largest + passing * passed_once * integral;
}

}  // namespace spat::importance
