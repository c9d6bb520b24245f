#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

#include "host/code/decoder_json.hpp"
#include "host/montecarlo/forecast.hpp"
#include "host/search/baselines.hpp"
#include "host/search/best.hpp"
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

void confirm(Simulator& simulator, const System& start, const SearchSettings& settings,
             Optimization& result) {
  NoiseSource fresh(settings.seed, Purpose::kConfirmation);
  std::vector<Baseline>& all = result.other_baselines;
  all.insert(all.begin(), {.name = std::string(start.code().mother().standard_name()),
                           .system = result.baseline});
  measure_baselines(simulator, all, result.found, gain_settings(settings), fresh);

  // A small budget's final is not at the target, and a floor may lie in between.
  const Gain over_start = (all.back().name == "start" ? all.back() : all.front()).gain;
  const bool worse = over_start.baseline && (!over_start.gain_db || over_start.gain_db->value < 0);
  if (worse && settings.method == Method::kBest &&
      settings.objective == Objective::kOperatingPoint &&
      settings.allows_edges(start.graph->edges())) {
    simulator.monitor().note("the pattern found does not beat the start, which stays");
    result.found = start;
    result.search.code = start.code();
    result.search.decoder = start.decoder;
    measure_baselines(simulator, all, result.found, gain_settings(settings), fresh);
  }
  result.gain = all.front().gain;
  result.interrupted = result.gain.interrupted;
  all.erase(all.begin());
}

/// SPAT changes the last transmission alone. What else the start brings is no gain of SPAT's.
std::vector<Baseline> spat_baselines(const System& start, const System& standard) {
  const Code& code = start.code();
  const MotherCode& mother = standard.code().mother();
  std::vector<Baseline> baselines;
  if (start.decoder.schedule == Schedule::kLayered &&
      start.decoder.layer_order != standard.decoder.layer_order) {
    baselines = order_baselines(std::string(mother.standard_name()), standard, std::nullopt);
  }
  bool differs = decoder_json(start.decoder) != decoder_json(standard.decoder) ||
                 size_of(code) != size_of(standard.code()) ||
                 code.information() != standard.code().information();
  for (int earlier = 0; earlier + 1 < code.transmissions(); ++earlier) {
    differs = differs || code.sent(earlier) != standard.code().sent(earlier);
  }
  if (differs) {
    baselines.push_back({.name = "start", .system = start});
  }
  return baselines;
}

System default_baseline(const System& start, int buffer_bits) {
  Code code = baseline_code(start.code(), buffer_bits);
  Decoder decoder = start.decoder;
  if (code.mother().base_graph != start.code().mother().base_graph) {
    decoder.layer_order.clear();
  }
  return {std::move(code), decoder, start.link};
}

}  // namespace

Code baseline_code(const Code& start, int buffer_bits, std::optional<int> version) {
  const Code first = standard_code(
      {.k = start.k(), .n = start.n(), .matrix = size_of(start).matrix}, 0, buffer_bits);
  Code::Retransmissions later;
  for (int next = 1; next < start.transmissions(); ++next) {
    const bool is_given = version && next + 1 == start.transmissions();
    later.push_back(redundancy_version(first, is_given ? *version : usual_redundancy_version(next),
                                       buffer_bits));
  }
  return first.with_retransmissions(std::move(later));
}

Optimization optimize(Simulator& simulator, const System& start, const SearchSettings& settings,
                      const std::optional<System>& baseline) {
  validate(settings, start);
  const std::uint64_t frames_before = simulator.frames();
  const System standard = baseline ? *baseline : default_baseline(start, settings.buffer_bits);
  std::vector<Baseline> others =
      settings.method == Method::kSpat ? spat_baselines(start, standard) : std::vector<Baseline>();
  const Search search = settings.method == Method::kBest
                            ? best_search(simulator, start, standard, settings, others)
                            : spat_search(simulator, start, settings);
  Optimization result{.search = search,
                      .baseline = standard,
                      .found = System(search.code, search.decoder, start.link),
                      .other_baselines = std::move(others),
                      .interrupted = search.interrupted};
  if (!result.interrupted) {
    confirm(simulator, start, settings, result);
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
  const double one_point = forecast_frames(start, confirmation);
  if (settings.method == Method::kBest) {
    return static_cast<double>(settings.budget.frames) +
           (vary_of(settings, start.decoder).layers ? 4 : 2.5) * one_point;
  }
  return settings.passes * swaps * each + 2.5 * one_point;
}

}  // namespace spat
