#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "host/montecarlo/forecast.hpp"
#include "host/search/block_slots.hpp"
#include "host/search/judge.hpp"
#include "spat/search.hpp"

namespace spat {
namespace {

/// Round SNRs from the top of the waterfall to past both operating points.
std::vector<double> snrs_around(const Gain& gain, double target_bler) {
  std::vector<Crossing> crossings;
  for (const auto& crossing : {gain.baseline, gain.rival}) {
    if (crossing) {
      crossings.push_back(*crossing);
    }
  }
  if (crossings.empty()) {
    return {};
  }
  constexpr std::array kSteps{0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0};
  const double slope = crossings.back().slope;
  const double step = *std::ranges::min_element(
      kSteps, {}, [&](double size) { return std::abs(std::log(size * slope / 1.5)); });
  const auto [lowest, highest] =
      std::minmax({crossings.front().snr_db.value, crossings.back().snr_db.value});
  // The curve flattens toward BLER 1, and so starts further left than its slope says.
  const double first = lowest - std::min(1.3 * -std::log(target_bler) / slope, 10.0);
  std::vector<double> snrs_db;
  for (auto index = std::lround(std::floor(first / step));
       index <= std::lround(std::ceil(highest / step + 0.25)); ++index) {
    snrs_db.push_back(std::round(static_cast<double>(index) * step * 100) / 100);
  }
  return snrs_db;
}

CurveSettings curve_settings(const SearchSettings& settings, const Gain& gain) {
  constexpr double kErrors = 300;
  CurveSettings curve{
      .snrs_db = settings.snrs_db,
      .rule = {.max_frames = static_cast<std::uint64_t>(kErrors / 2 / settings.target_bler),
               .max_errors = static_cast<std::uint64_t>(kErrors)},
      .noise = NoiseSource(settings.seed, Purpose::kCurve).next()};
  if (settings.objective == Objective::kBler) {
    curve.rule = {};
  } else if (curve.snrs_db.empty()) {
    curve.snrs_db = snrs_around(gain, settings.target_bler);
    curve.lowest_bler = settings.target_bler * 0.7;
  }
  return curve;
}

}  // namespace

Optimization optimize(Simulator& simulator, const System& start, const SearchSettings& settings) {
  const std::uint64_t frames_before = simulator.frames();
  const Search search = spat_search(simulator, start, settings);
  Optimization result{.search = search,
                      .baseline = start.with_code(standard_code(size_of(start.code()))),
                      .found = start.with_code(search.code),
                      .gain = {},
                      .baseline_curve = {},
                      .found_curve = {},
                      .interrupted = search.interrupted};
  if (!result.interrupted) {
    NoiseSource fresh(settings.seed, Purpose::kConfirmation);
    result.gain = measure_gain(
        simulator, result.baseline, result.found,
        {.target_bler = settings.target_bler, .tolerance_db = settings.tolerance_db}, fresh);
    result.interrupted = result.gain.interrupted;
  }
  if (!result.interrupted) {
    CurveSettings curve = curve_settings(settings, result.gain);
    curve.task = "the baseline's curve";
    result.baseline_curve = simulate_curve(simulator, result.baseline, curve);
    curve.task = "the pattern's curve";
    result.found_curve = simulate_curve(simulator, result.found, curve);
    result.interrupted = result.baseline_curve.interrupted || result.found_curve.interrupted;
  }
  result.frames = simulator.frames() - frames_before;
  return result;
}

double forecast_frames(const System& start, const SearchSettings& settings) {
  const BlockSlots slots(start.code(), settings.keep_information);
  const auto swaps = static_cast<double>(slots.punctured().size() * slots.sent().size());
  const double each = settings.evaluator == Evaluator::kRace ? forecast_race_frames(start, settings)
                                                             : forecast_grid_frames(settings);
  const OperatingPointSettings confirmation{
      .target_bler = settings.target_bler,
      .tolerance_db = settings.tolerance_db / std::numbers::sqrt2};
  return settings.passes * swaps * each + 3 * forecast_frames(start, confirmation);
}

}  // namespace spat
