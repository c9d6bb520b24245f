#include "host/report/html/gains.hpp"

#include "spat/operating_point.hpp"
#include "spat/waterfall_grid.hpp"

namespace spat {
namespace {

constexpr double kUsualTarget = OperatingPointSettings().target_bler;

/// As far as its points are reliable.
std::optional<Estimate> read_off(const Trace<PointRow>* curve, double target_bler) {
  std::vector<CurveSample> samples;
  for (const auto& [snr_db, row] : curve->rows) {
    if (!row.weighted.reliable) {
      break;
    }
    samples.push_back({.snr_db = snr_db, .bler = row.rates.bler.value, .errors = row.errors()});
  }
  return spat::read_off(samples, target_bler);
}

std::optional<CurveGain> measured_gain(const CodeFindings& findings, const Decoder& decoder,
                                       const Trace<PointRow>& curve) {
  std::optional<CurveGain> gain;
  const auto by_target = findings.operating_points.find(algorithm_key(decoder));
  if (by_target == findings.operating_points.end()) {
    return gain;
  }
  for (const auto& [target_bler, points] : by_target->second) {
    const Trace<OperatingRow>* baseline = points.baseline(curve.seed);
    const Trace<OperatingRow>* own = points.traces.find({curve.pattern, curve.seed});
    const auto has_point = [&](const Trace<OperatingRow>* trace) {
      return trace != nullptr && trace->rows.contains(decoder.iterations);
    };
    if (has_point(baseline) && has_point(own) && (!gain || target_bler == kUsualTarget)) {
      gain = {.trace = &curve,
              .target_bler = target_bler,
              .gain = gain_between(findings, points, *baseline, *own, decoder.iterations)};
    }
  }
  return gain;
}

std::optional<CurveGain> gain_on_curves(const Comparison<PointRow>& curves,
                                        const Trace<PointRow>& curve) {
  const Trace<PointRow>* standard = curves.baseline(curve.seed);
  const auto baseline = standard != nullptr ? read_off(standard, kUsualTarget) : std::nullopt;
  const auto own = read_off(&curve, kUsualTarget);
  if (!baseline || !own) {
    return std::nullopt;
  }
  return CurveGain{
      .trace = &curve,
      .target_bler = kUsualTarget,
      .gain = {.baseline_db = *baseline, .snr_db = *own, .gain_db = gain_of(*baseline, *own)},
      .from_curves = true};
}

}  // namespace

PatternGain gain_between(const CodeFindings& findings, const Comparison<OperatingRow>& points,
                         const Trace<OperatingRow>& baseline, const Trace<OperatingRow>& own,
                         int iterations) {
  PatternGain best{.baseline_db = estimate_of(baseline.rows.at(iterations).crossing.snr_db),
                   .snr_db = estimate_of(own.rows.at(iterations).crossing.snr_db)};
  best.gain_db = gain_of(best.baseline_db, best.snr_db);
  for (const auto& [pattern, result, search] : findings.searches) {
    const StoredGains& paired = search->gains;
    if (pattern != own.pattern || result->seed != own.seed || paired.gains.empty() ||
        paired.target_bler != points.setting || result->decoder.iterations != iterations ||
        algorithm_key(result->standard.decoder) != algorithm_key(points.decoder)) {
      continue;
    }
    const Bounded& gain_db = paired.gains.front().gain.gain_db;
    // The search's own two points, taken as independent, are the same measurement.
    const bool is_own = best.snr_db.value == search->found.crossing.snr_db.value &&
                        best.baseline_db.value == search->baseline.crossing.snr_db.value;
    if (gain_db.is_known() && (is_own || gain_db.is_better_than(bounded(best.gain_db)))) {
      best = {.baseline_db = estimate_of(search->baseline.crossing.snr_db),
              .snr_db = estimate_of(search->found.crossing.snr_db),
              .gain_db = estimate_of(gain_db)};
    }
    best.stronger_baseline = paired.stronger_baseline();
  }
  return best;
}

std::vector<CurveGain> gains_of(const CodeFindings& findings, const Comparison<PointRow>& curves) {
  std::vector<CurveGain> gains;
  for (const Trace<PointRow>& curve : curves.traces.items()) {
    if (curve.pattern == kStandardPattern) {
      continue;
    }
    std::optional<CurveGain> gain = measured_gain(findings, curves.decoder, curve);
    gain = gain ? gain : gain_on_curves(curves, curve);
    if (gain) {
      gains.push_back(*gain);
    }
  }
  return gains;
}

}  // namespace spat
