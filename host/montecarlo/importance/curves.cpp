#include "host/montecarlo/importance/curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

namespace spat::importance {
namespace {

Point point_of(const Sampler& sampler, double snr_db, WeightedBler weighted) {
  return {.system = sampler.geometry().system(),
          .snr_db = snr_db,
          .counts = {.frames = weighted.frames},
          .weighted = std::move(weighted)};
}

/// Heavy failures may inflate an estimate that is not reliable.
double best_guess(const WeightedBler& weighted) {
  return weighted.is_reliable() ? weighted.bler
                                : std::sqrt(weighted.estimate.value *
                                            std::max(weighted.bler, weighted.estimate.value / 100));
}

/// Walks down the curve with sketches. It then measures one point near the target, and takes the
/// slope from a cheaper one above it.
class DeepFinder {
 public:
  DeepFinder(Simulator& simulator, Sampler& sampler, const OperatingPointSettings& settings)
      : simulator_(simulator),
        sampler_(sampler),
        settings_(settings),
        rule_(settings.importance.value_or(ImportanceRule())) {
    rule_.max_frames = rule_.frames_for(sampler.geometry().system());
  }

  OperatingPoint run() {
    try {
      start();
      const double above = std::min(8 * settings_.target_bler, (1 + settings_.target_bler) / 2);
      approach(above, 1, 1);
      measure_point(
          {.relative_error = std::max(rule_.relative_error, 0.2), .max_frames = rule_.max_frames});
      approach(settings_.target_bler, 0.5, 3);
      constexpr int kMostPoints = 8;
      for (int point = 0; point < kMostPoints && !finish_or_move(); ++point) {
      }
    } catch (const Interrupted&) {
      result_.interrupted = true;
    }
    if (!result_.crossing && probit_slope_ > 0) {
      const Estimate rough{.value = snr_for(settings_.target_bler), .sigma = NAN};
      result_.crossing = {
          .snr_db = result_.interrupted ? rough : Estimate::at_least(sure_to_miss_db_),
          .slope = log_slope(),
          .doubt = result_.interrupted ? "" : "no estimate came near the target"};
    }
    std::ranges::sort(result_.points, {}, &Point::snr_db);
    return result_;
  }

 private:
  void start() {
    const double bler = std::max(settings_.target_bler, 0.02);
    NoiseSource source(sampler_.runner().next_noise());
    const OperatingPoint top = find_operating_point(
        simulator_, sampler_.geometry().system(),
        {.target_bler = bler, .tolerance_db = 1, .task = settings_.task}, source);
    if (top.interrupted || !top.crossing) {
      throw Interrupted();
    }
    snr_db_ = top.crossing->snr_db.value;
    sure_to_miss_db_ = top.crossing->snr_db.interval().low;
    probit_ = probit_of(bler);
    const double density = std::exp(-probit_ * probit_ / 2) / std::sqrt(2 * std::numbers::pi);
    probit_slope_ = first_slope_ = std::max(top.crossing->slope * bler / density, 0.05);
  }

  [[nodiscard]] double snr_for(double bler) const {
    return snr_db_ + (probit_of(bler) - probit_) / probit_slope_;
  }
  [[nodiscard]] double log_slope() const { return probit_slope_ * std::max(probit_, 1.0); }

  /// A step of at most about three decades, to a round number.
  [[nodiscard]] double step_toward(double bler) const {
    const double most = 1.3 / probit_slope_;
    const double snr_db = std::clamp(snr_for(bler), snr_db_ - most, snr_db_ + most);
    const double highest = sampler_.geometry().system().link.highest_snr_db();
    if (snr_db_ >= highest && snr_db > highest) {
      throw UnreachableTarget(fmt::format(
          "the target BLER of {:g} cannot be reached even at an SNR of {} dB; raise the target",
          settings_.target_bler, highest));
    }
    return std::round(std::clamp(snr_db, -90.0, highest) * 1000) / 1000;
  }

  void follow(double snr_db, double bler) {
    if (bler == 0) {
      probit_slope_ *= 2;
      return;
    }
    const double probit = probit_of(bler);
    // A short step, unless it was expected to be long, says little of the slope.
    const double expected = (snr_db - snr_db_) * probit_slope_;
    if (snr_db != snr_db_ && std::max(std::abs(probit - probit_), std::abs(expected)) > 0.2) {
      probit_slope_ = std::clamp((probit - probit_) / (snr_db - snr_db_),
                                 std::max(probit_slope_ / 3, first_slope_ / 20), 3 * probit_slope_);
    }
    snr_db_ = snr_db;
    probit_ = probit;
  }

  /// Until a sketch of so many rounds is within `reach` of this log BLER.
  void approach(double bler, double reach, std::size_t rounds) {
    constexpr int kMostSketches = 12;
    for (int sketch = 0; sketch < kMostSketches; ++sketch) {
      next_db_ = step_toward(bler);
      const WeightedBler weighted = sampler_.sketch(next_db_, rounds, rule_, settings_.task);
      const double seen = best_guess(weighted);
      take_bound(weighted);
      follow(next_db_, seen);
      if (seen > 0 && std::abs(std::log(seen / bler)) < reach * (1 + sketch / 4.0)) {
        return;
      }
    }
  }

  void measure_point(ImportanceRule rule) {
    const WeightedBler weighted = sampler_.estimate(next_db_, rule, settings_.task);
    std::erase_if(result_.points, [&](const Point& point) { return point.snr_db == next_db_; });
    result_.points.push_back(point_of(sampler_, next_db_, weighted));
    take_bound(weighted);
    follow(next_db_, best_guess(weighted));
  }

  void take_bound(const WeightedBler& weighted) {
    if (weighted.interval.low >= settings_.target_bler) {
      sure_to_miss_db_ = std::max(sure_to_miss_db_, next_db_);
    }
  }

  static double log_sigma(const WeightedBler& weighted) {
    return weighted.is_reliable() && weighted.interval.low > 0
               ? std::log(weighted.interval.high / weighted.interval.low) / (2 * kIntervalSigmas)
               : 1;
  }

  /// The slope of log BLER, from the nearest point that is far enough; its sigma is relative.
  [[nodiscard]] Estimate slope_at(double snr_db, const WeightedBler& own) const {
    Estimate slope{.value = log_slope(), .sigma = 0.5};
    double nearest = HUGE_VAL;
    for (const Point& point : result_.points) {
      const WeightedBler& other = point.weighted.value_or(own);
      const double fall = std::log(best_guess(other) / best_guess(own));
      const double width = snr_db - point.snr_db;
      if (std::isfinite(fall) && fall * width > 0 && std::abs(fall) > 0.8 &&
          std::abs(width) < nearest) {
        nearest = std::abs(width);
        // The last term allows for the curve's bend.
        slope = {.value = fall / width,
                 .sigma = std::hypot(log_sigma(own) / fall, log_sigma(other) / fall, 0.2)};
      }
    }
    return slope;
  }

  /// Measures the next point. Returns true when done.
  bool finish_or_move() {
    measure_point(rule_);
    const WeightedBler own = result_.points.back().weighted.value_or(WeightedBler());
    const double miss = std::log(best_guess(own) / settings_.target_bler);
    // A point that is not reliable has used all its frames, and the next would too.
    if (!(std::abs(miss) < (own.is_reliable() ? 0.8 : 2.5))) {
      next_db_ = step_toward(settings_.target_bler);
      return false;
    }
    const Estimate slope = slope_at(next_db_, own);
    const double from_count = log_sigma(own) / slope.value;
    const double from_slope = std::abs(miss) / slope.value * slope.sigma;
    Crossing crossing{.snr_db = {.value = next_db_ + miss / slope.value,
                                 .sigma = std::hypot(from_count, from_slope)},
                      .slope = slope.value,
                      .mean_iterations = own.mean_iterations,
                      .doubt = own.doubt};
    if (!own.is_reliable()) {
      // Past a bound above the target, the curve is taken to fall up to twice as fast.
      const double least = std::log(own.bler / settings_.target_bler);
      crossing.snr_db = Estimate::at_least(
          std::max(sure_to_miss_db_, next_db_ + least / slope.value * (least > 0 ? 0.5 : 1)));
    }
    result_.crossing = crossing;
    const bool has_frames = own.frames < rule_.max_frames - rule_.max_frames / 8;
    if (!own.is_reliable() || !has_frames || crossing.snr_db.margin() <= settings_.tolerance_db) {
      return true;
    }
    next_db_ = from_slope > from_count ? std::round(crossing.snr_db.value * 1000) / 1000 : next_db_;
    rule_.relative_error =
        std::min(rule_.relative_error, own.estimate.sigma / own.estimate.value) *
        std::clamp(0.85 * settings_.tolerance_db / (kIntervalSigmas * from_count), 0.3, 0.9);
    return false;
  }

  Simulator& simulator_;
  Sampler& sampler_;
  const OperatingPointSettings& settings_;
  ImportanceRule rule_;
  OperatingPoint result_;
  /// The latest figure, and how fast the probit of the BLER rises with each dB.
  double snr_db_ = 0;
  double probit_ = 0;
  double probit_slope_ = 0;
  double first_slope_ = 0;
  double next_db_ = 0;
  /// The highest SNR at which the BLER is sure to be above the target.
  double sure_to_miss_db_ = 0;
};

}  // namespace

double probit_of(double bler) {
  return std::numbers::sqrt2 * boost::math::erfc_inv(2 * std::clamp(bler, 1e-40, 0.999));
}

Curve sample_curve(Sampler& sampler, const CurveSettings& settings,
                   const std::function<void(const Point&)>& on_point) {
  const ImportanceRule rule = settings.importance.value_or(ImportanceRule());
  Curve curve;
  for (const double snr_db : settings.snrs_db) {
    WeightedBler weighted;
    try {
      weighted = sampler.estimate(snr_db, rule, settings.task);
    } catch (const Interrupted&) {
      curve.interrupted = true;
      weighted = sampler.latest();
    }
    if (!curve.interrupted || weighted.estimate.value > 0) {
      curve.points.push_back(point_of(sampler, snr_db, weighted));
      if (on_point) {
        on_point(curve.points.back());
      }
    }
    if (curve.interrupted || weighted.bler < settings.lowest_bler) {
      break;
    }
  }
  return curve;
}

OperatingPoint sample_operating_point(Simulator& simulator, Sampler& sampler,
                                      const OperatingPointSettings& settings) {
  return DeepFinder(simulator, sampler, settings).run();
}

}  // namespace spat::importance
