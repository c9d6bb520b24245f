// Where the Sampler counts plainly: at a high BLER, and to check itself.

#include <algorithm>
#include <cmath>

#include "host/montecarlo/importance/sampler.hpp"
#include "spat/curve.hpp"
#include "spat/limits.hpp"

namespace spat {

bool SamplerCheck::passed() const {
  const auto count = static_cast<double>(frames);
  const double plain = static_cast<double>(block_errors) / count;
  const double variance = std::max(plain, weighted.value) / count + std::pow(weighted.sigma, 2);
  return std::abs(plain - weighted.value) <= 5 * std::sqrt(variance);
}

namespace importance {

bool Sampler::plain_counts_are_cheaper() const {
  // The search for a floor alone takes about so many frames.
  constexpr double kLeastFrames = 1e5;
  return !findings_ ||
         (findings_->lower_bound * kLeastFrames > 100 && tilts_->snr_db() != weighed_db_);
}

WeightedBler Sampler::count_plainly() {
  Point point{
      .system = geometry_.system(), .snr_db = tilts_->snr_db(), .noise = runner_.next_noise()};
  const double errors = std::min(std::ceil(std::pow(rule_.relative_error, -2)), 1e15);
  measure(simulator_, {&point, 1},
          {.max_frames = frames_left(), .max_errors = static_cast<std::uint64_t>(errors)},
          [&] { report(); });
  const Counts& counts = point.counts;
  const auto seen = static_cast<double>(counts.block_errors);
  return {
      .bler = counts.bler(),
      .interval = binomial_interval(counts.block_errors, counts.frames),
      .estimate = {.value = counts.bler(), .sigma = counts.bler() / std::sqrt(std::max(seen, 1.0))},
      .frames = frames_used(),
      .effective_errors = seen,
      .floor_share = findings_ ? findings_->floor_share : 0,
      .mean_iterations = counts.mean_iterations()};
}

std::uint64_t Sampler::check_unit() const {
  return aligned(static_cast<double>(std::min(kCheckFrames, frames_left())) / 128);
}

double Sampler::frequent_errors_db() {
  if (frequent_errors_db_) {
    return *frequent_errors_db_;
  }
  // It doubles the step down, and then halves it.
  const std::uint64_t unit = check_unit();
  const auto fails_often = [&](double snr_db) {
    const Stratum plain{.frames = unit};
    return runner_.run(snr_db, {&plain, 1}).size() * 128 > unit;
  };
  double high = tilts_->snr_db();
  double step = 0.5;
  while (step < 64 && high - step > -limits::kSnrDb && !fails_often(high - step)) {
    high -= step;
    step *= 2;
  }
  for (int halving = 0; halving < 4; ++halving) {
    step /= 2;
    high -= high - step < -limits::kSnrDb || fails_often(high - step) ? 0 : step;
  }
  return frequent_errors_db_.emplace(high);
}

void Sampler::check_against_plain_counts() {
  const std::uint64_t unit = check_unit();
  if (unit == 0) {
    return;
  }
  const double high = frequent_errors_db();
  const Tilts tilts(geometry_, high);
  const Stratum plain{.frames = 64 * unit};
  const std::size_t errors = runner_.run(high, {&plain, 1}).size();
  Mixture mixture{.tilt_shares = {0, 1.0 / 3, 1.0 / 3, 1.0 / 3},
                  .set_share = known_.sets().empty() ? 0 : 0.1,
                  .noise_part = noise_sets_.sets().empty() ? 0 : 0.5,
                  .background = background_};
  const Round round = sample(tilts, mixture, 32 * unit, {}).first;
  check_ = {.snr_db = high,
            .frames = plain.frames,
            .block_errors = errors,
            .weighted = Findings({&round, 1}).bler};
}

}  // namespace importance
}  // namespace spat
