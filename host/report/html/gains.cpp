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

std::optional<Estimate> measured(const Trace<OperatingRow>* trace, int iterations) {
  if (trace == nullptr || !trace->rows.contains(iterations)) {
    return std::nullopt;
  }
  return operating_point_of(trace->rows.at(iterations));
}

std::optional<CurveGain> measured_gain(const CodeFindings& findings, const Decoder& decoder,
                                       const Trace<PointRow>& curve) {
  std::optional<CurveGain> gain;
  const auto by_target = findings.operating_points.find(algorithm_key(decoder));
  if (by_target == findings.operating_points.end()) {
    return gain;
  }
  for (const auto& [target_bler, points] : by_target->second) {
    const auto baseline = measured(points.baseline(curve.seed), decoder.iterations);
    const auto own = measured(points.traces.find({curve.pattern, curve.seed}), decoder.iterations);
    if (baseline && own && (!gain || target_bler == kUsualTarget)) {
      gain = {
          .trace = &curve, .target_bler = target_bler, .baseline_db = *baseline, .snr_db = *own};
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
  return CurveGain{.trace = &curve,
                   .target_bler = kUsualTarget,
                   .baseline_db = *baseline,
                   .snr_db = *own,
                   .from_curves = true};
}

}  // namespace

Estimate operating_point_of(const OperatingRow& row) {
  const Bounded& snr_db = row.crossing.snr_db;
  return {.value = snr_db.value, .sigma = (snr_db.high - snr_db.value) / kIntervalSigmas};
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
