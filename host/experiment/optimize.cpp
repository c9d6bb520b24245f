#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "host/code/system_json.hpp"
#include "host/decoder/json.hpp"
#include "host/experiment/baseline.hpp"
#include "host/experiment/experiment.hpp"
#include "host/experiment/guard.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/search/best.hpp"
#include "host/search/block_slots.hpp"
#include "host/search/settings_json.hpp"
#include "host/search/step_evaluator.hpp"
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
  // Enough to place each point within 0.025 dB.
  const double slope = gain.rival ? gain.rival->slope : 1;
  const double errors = std::clamp(1 / std::pow(0.025 * slope, 2), 60.0, 300.0);
  CurveSettings curve{
      .snrs_db = settings.snrs_db,
      .rule = {.max_frames = static_cast<std::uint64_t>(errors / 2 / settings.target_bler),
               .max_errors = static_cast<std::uint64_t>(errors)},
      .noise = NoiseSource(settings.seed, Purpose::kCurve).next()};
  if (settings.objective == Objective::kBler) {
    curve.rule = {};
  } else if (curve.snrs_db.empty()) {
    curve.snrs_db = snrs_around(gain, settings.target_bler);
    curve.lowest_bler = settings.target_bler * 0.7;
  }
  return curve;
}

bool is_allowed(const System& system, const SearchSettings& settings) {
  const Code& code = system.code();
  const auto is_sent = [&](int position) {
    return system.graph->copies[system.graph->variable_at[position]] != 0;
  };
  return settings.allows_edges(system.graph->edges()) &&
         (!settings.keep_information || std::ranges::all_of(code.information(), is_sent));
}

void take_instead(const System& system, Optimization& result) {
  result.found = system;
  result.search.code = system.code();
  result.search.decoder = system.decoder;
}

/// SPAT stays the paper's algorithm, so its loss is only reported.
void guard(Simulator& simulator, const SearchSettings& settings, std::vector<Baseline>& all,
           NoiseSource& fresh, Optimization& result) {
  NoiseSource noise(settings.seed, Purpose::kGuard);
  result.guard = measure_guard(simulator, all, result.found, settings, noise);
  const Baseline* const better = lost_to(result.guard);
  if (better == nullptr) {
    return;
  }
  const std::string loss = describe_loss(*better, settings);
  if (settings.method == Method::kSpat || !is_allowed(better->system, settings)) {
    simulator.monitor().warn(fmt::format("the pattern found has a higher error floor: {}", loss));
    return;
  }
  simulator.monitor().warn(
      fmt::format("the pattern found is dropped for {}, since {}; --guard-bler off keeps it",
                  better->name, loss));
  take_instead(better->system, result);
  measure_baselines(simulator, all, result.found, gain_settings(settings), fresh);
  result.guard = measure_guard(simulator, all, result.found, settings, noise);
}

/// Measures the gains on noise that the search never saw.
void confirm(Simulator& simulator, const System& start, const SearchSettings& settings,
             std::vector<Baseline>& all, Optimization& result) {
  NoiseSource fresh(settings.seed, Purpose::kConfirmation);
  measure_baselines(simulator, all, result.found, gain_settings(settings), fresh);

  // A small budget's final is not at the target, and a floor may lie in between.
  const Gain over_start = (all.back().name == "start" ? all.back() : all.front()).gain;
  const bool worse = !over_start.interrupted && over_start.baseline &&
                     (!over_start.gain_db || over_start.gain_db->value < 0);
  if (worse && settings.method == Method::kBest &&
      settings.objective == Objective::kOperatingPoint &&
      settings.allows_edges(start.graph->edges())) {
    simulator.monitor().note("the pattern found does not beat the start, which stays");
    take_instead(start, result);
    measure_baselines(simulator, all, result.found, gain_settings(settings), fresh);
  }
  if (over_start.baseline && settings.method == Method::kBest &&
      settings.objective == Objective::kOperatingPoint) {
    result.search.start_score = over_start.baseline->snr_db.value;
  }
  if (!all.front().gain.interrupted) {
    guard(simulator, settings, all, fresh, result);
  }
  result.gain = all.front().gain;
  result.interrupted =
      result.gain.interrupted || (!result.guard.empty() && result.guard.front().gain.interrupted);
}

/// SPAT changes the last transmission alone. What else the start brings is no gain of SPAT's.
FurtherBaselines beside_spat(const System& start, const System& standard) {
  const Code& code = start.code();
  bool differs = decoder_json(start.decoder) != decoder_json(standard.decoder) ||
                 size_of(code) != size_of(standard.code()) ||
                 code.information() != standard.code().information();
  for (int earlier = 0; earlier + 1 < code.transmissions(); ++earlier) {
    differs = differs || code.sent(earlier) != standard.code().sent(earlier);
  }
  return {.other_orders = start.decoder.schedule == Schedule::kLayered &&
                          start.decoder.layer_order != standard.decoder.layer_order,
          .start = differs ? std::optional(start) : std::nullopt};
}

/// The search, and the baselines that its result calls for.
std::pair<Search, FurtherBaselines> search_from(Simulator& simulator, const System& start,
                                                const System& standard,
                                                const SearchSettings& settings) {
  if (settings.method == Method::kSpat) {
    return {spat_search(simulator, start, settings), beside_spat(start, standard)};
  }
  const BestSearch best = best_search(simulator, start, standard, settings);
  return {best.search,
          {.other_orders = best.standard_order.has_value(),
           .best_order = best.standard_order,
           .start = best.started_from_standard ? std::nullopt : std::optional(start)}};
}

System standard_system(const Subject& subject) {
  const auto [code, decoder] = standard_of(subject);
  return {code, decoder, subject.system.link};
}

}  // namespace

Optimization optimize(Simulator& simulator, const System& start, const SearchSettings& settings,
                      const std::optional<System>& baseline) {
  validate(settings, start);
  const std::uint64_t frames_before = simulator.frames();
  const System standard =
      baseline ? *baseline : baseline_of(start, {.buffer_bits = settings.buffer_bits});
  const auto [search, further] = search_from(simulator, start, standard, settings);
  std::vector<Baseline> baselines =
      resolve_baselines(standard.code().mother().standard_name(), standard, further);
  Optimization result{.search = search,
                      .baseline = standard,
                      .found = System(search.code, search.decoder, start.link),
                      .interrupted = search.interrupted};
  if (!result.interrupted) {
    confirm(simulator, start, settings, baselines, result);
  }
  result.other_baselines.assign(baselines.begin() + 1, baselines.end());
  if (!result.interrupted) {
    CurveSettings curve = curve_settings(settings, result.gain);
    curve.task = "the baseline's curve";
    result.baseline_curve = simulate_curve(simulator, result.baseline, curve);
    curve.task = "the pattern's curve";
    result.found_curve = simulate_curve(simulator, result.found, curve);
    result.interrupted = result.baseline_curve.interrupted || result.found_curve.interrupted;
    if (settings.method == Method::kBest && settings.objective == Objective::kBler) {
      curve.task = "the start's BLER";
      const Curve of_start =
          further.start ? simulate_curve(simulator, start, curve) : result.baseline_curve;
      result.interrupted = result.interrupted || of_start.interrupted;
      for (const Point& point : of_start.points) {
        result.search.start_score = point.counts.bler();
      }
    }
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
  const double one_point = forecast_frames(start, confirmation);
  if (settings.method == Method::kBest) {
    return static_cast<double>(settings.budget.frames) +
           (vary_of(settings, start).layers ? 4 : 2.5) * one_point +
           forecast_guard_frames(settings);
  }
  return settings.passes * swaps * each + 2.5 * one_point + forecast_guard_frames(settings);
}

std::string OptimizeRequest::settings() const {
  Json json = with_confirmation(search_json(search, subject.system), search);
  json["standard"] = identity_of(standard_system(subject));
  return json.dump();
}

Forecast OptimizeRequest::forecast() const {
  const bool by_clock = search.method == Method::kBest && search.budget.frames == 0;
  return {.frames = forecast_frames(subject.system, search),
          .seconds = by_clock ? search.budget.seconds : 0};
}

void validate(const OptimizeRequest& request) { validate(request.search, request.subject.system); }

OptimizeResult run(Simulator& simulator, const OptimizeRequest& request) {
  OptimizeRequest settled = request;
  settled.subject.origin.buffer_bits =
      buffer_length(request.subject.system.code().mother(), request.search.buffer_bits);
  const Optimization result =
      optimize(simulator, request.subject.system, request.search, standard_system(settled.subject));
  warn_of_saturation(
      simulator.monitor(), result.found,
      result.gain.rival ? std::vector{result.gain.rival->snr_db.value} : request.search.snrs_db);
  return {.request = std::move(settled),
          .info = run_info(simulator, request.search.seed, result.interrupted),
          .optimization = result};
}

}  // namespace spat
