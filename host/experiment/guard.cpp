#include "host/experiment/guard.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/experiment/baseline.hpp"

namespace spat {
namespace {

/// Under this, importance sampling is the cheaper.
constexpr double kLeastPlainBler = 5e-4;

/// How far the pattern is sure to lose, in dB; not positive if it is not.
double sure_loss_db(const Gain& gain) {
  if (gain.interrupted || !gain.baseline || gain.baseline->snr_db.is_rough()) {
    return 0;
  }
  if (!gain.rival || !gain.gain_db) {
    return HUGE_VAL;
  }
  const double highest_db = gain.gain_db->interval().high;
  return std::isnan(highest_db) ? 0 : -highest_db;
}

}  // namespace

std::vector<Baseline> measure_guard(Simulator& simulator, std::span<const Baseline> baselines,
                                    const System& found, const SearchSettings& settings,
                                    NoiseSource& noise) {
  const double bler = settings.effective_guard_bler();
  if (bler == 0) {
    return {};
  }
  std::vector<Baseline> guard{baselines.front()};
  const auto operating_point = [](const Baseline& baseline) {
    return baseline.name != "start" && baseline.gain.baseline ? baseline.gain.baseline->snr_db.value
                                                              : HUGE_VAL;
  };
  if (const auto strongest = std::ranges::min_element(baselines, {}, operating_point);
      settings.method == Method::kBest && strongest != baselines.begin()) {
    guard.push_back(*strongest);
  }
  OperatingPointSettings target{.target_bler = bler,
                                .tolerance_db = std::max(5 * settings.tolerance_db, 0.1),
                                .task = "guarding against a floor"};
  if (bler < kLeastPlainBler && serves_importance(found)) {
    target.tolerance_db = HUGE_VAL;
    // On a steep curve, a rough BLER is a fine SNR.
    const double slope = guard.front().gain.rival.value_or(Crossing()).slope;
    target.importance = {
        .relative_error = std::clamp(0.03 * slope, 0.15, 0.3),
        .max_frames = std::min(static_cast<std::uint64_t>(std::clamp(10 / bler, 3e5, 1e15)),
                               ImportanceRule().frames_for(found))};
  }
  measure_baselines(simulator, guard, found, target, noise);
  return guard;
}

const Baseline* lost_to(std::span<const Baseline> guard) {
  const auto loss_db = [](const Baseline& baseline) { return sure_loss_db(baseline.gain); };
  const auto worst = std::ranges::max_element(guard, {}, loss_db);
  return worst != guard.end() && loss_db(*worst) > 0 ? &*worst : nullptr;
}

std::string describe_loss(const Baseline& baseline, const SearchSettings& settings) {
  const std::optional<Estimate>& gain_db = baseline.gain.gain_db;
  return gain_db ? fmt::format(
                       "at BLER {:g} it loses {} {:.2f} dB to {}", settings.effective_guard_bler(),
                       gain_db->is_bound() ? "at least" : "about", -gain_db->value, baseline.name)
                 : fmt::format("it never reaches BLER {:g}, as {} does",
                               settings.effective_guard_bler(), baseline.name);
}

double forecast_guard_frames(const SearchSettings& settings) {
  const double bler = settings.effective_guard_bler();
  return bler == 0 ? 0 : 2 * std::min(200 / bler, std::clamp(5 / bler, 3e5, 3e6));
}

}  // namespace spat
