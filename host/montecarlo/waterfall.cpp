#include "host/montecarlo/waterfall.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <optional>

#include "host/montecarlo/failure_log.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

constexpr double kFirstBler = 0.2;
constexpr double kFallOfARung = 12;
constexpr int kMostRungs = 16;
/// Two points that are closer than this on the Gaussian tail say nothing of its width.
constexpr double kTellingSigmas = 0.4;

/// The inverse of the Gaussian tail.
double sigmas_of(double bler) { return std::numbers::sqrt2 * boost::math::erfc_inv(2 * bler); }

/// Never 0 or 1.
double tempered_bler(const Counts& counts) {
  return (static_cast<double>(counts.block_errors) + 0.5) / static_cast<double>(counts.frames + 1);
}

}  // namespace

Waterfall Waterfall::through(const Crossing& crossing, double bler) {
  const double width_db = Waterfall().slope_at(bler) / crossing.slope;
  return {.middle_db = crossing.snr_db.value - width_db * sigmas_of(bler), .width_db = width_db};
}

double Waterfall::snr_at(double bler) const {
  return std::clamp(middle_db + width_db * sigmas_of(bler), -limits::kSnrDb, limits::kSnrDb);
}

double Waterfall::bler_at(double snr_db) const {
  return std::erfc((snr_db - middle_db) / width_db / std::numbers::sqrt2) / 2;
}

double Waterfall::slope_at(double bler) const {
  const double sigmas = sigmas_of(bler);
  return std::exp(-sigmas * sigmas / 2) / std::sqrt(2 * std::numbers::pi) / bler / width_db;
}

void Waterfall::move_to(double snr_db, const Counts& counts) {
  middle_db = snr_db - width_db * sigmas_of(tempered_bler(counts));
}

Crossing Waterfall::rough_crossing(double bler) const {
  return {.snr_db = {.value = snr_at(bler), .sigma = NAN}, .slope = slope_at(bler)};
}

std::optional<Crossing> rough_crossing(std::span<const Point> points, double bler) {
  std::vector<const Point*> telling;
  for (const Point& point : points) {
    if (point.counts.block_errors > 0 && point.counts.block_errors < point.counts.frames) {
      telling.push_back(&point);
    }
  }
  std::ranges::sort(telling, {}, [&](const Point* point) {
    return std::abs(std::log(point->counts.bler() / bler));
  });
  for (std::size_t other = 1; other < telling.size(); ++other) {
    const double rise =
        sigmas_of(telling[0]->counts.bler()) - sigmas_of(telling[other]->counts.bler());
    Waterfall curve{.width_db = (telling[0]->snr_db - telling[other]->snr_db) / rise};
    if (std::abs(rise) > kTellingSigmas && curve.width_db > 0) {
      curve.move_to(telling[0]->snr_db, telling[0]->counts);
      return curve.rough_crossing(bler);
    }
  }
  return std::nullopt;
}

bool Locator::step(Simulator& simulator) {
  if (!curve_ && bler_ < kFirstBler) {
    try {
      curve_ = bisect(simulator, kFirstBler);
      reached_ = kFirstBler;
      return false;
    } catch (const UnreachableTarget&) {
      // The bisection below then says so, in terms of the BLER that was asked for.
      curve_.reset();
    }
  }
  // A curve that is far from a Gaussian tail, as one with a floor is, is left to bisection.
  if (curve_ && rungs_++ < kMostRungs && curve_->snr_at(reached_) < system_.link.highest_snr_db()) {
    return step_down(simulator, *curve_);
  }
  curve_ = bisect(simulator, bler_);
  return true;
}

Waterfall Locator::bisect(Simulator& simulator, double bler) {
  const OperatingPoint point = find_operating_point(
      simulator, system_, {.target_bler = bler, .tolerance_db = 0.5, .task = task_}, noise_);
  if (point.interrupted || !point.crossing) {
    throw Interrupted();
  }
  return Waterfall::through(*point.crossing, bler);
}

bool Locator::step_down(Simulator& simulator, Waterfall& curve) {
  const double goal = std::max(bler_, reached_ / kFallOfARung);
  const double reached_db = curve.snr_at(reached_);
  Point point{.system = system_, .snr_db = curve.snr_at(goal), .noise = noise_.next()};
  // Errors on the way are cheap, and give the width.
  const double wanted = std::min(errors_ * goal / bler_, std::max(errors_, 150.0));
  const StopRule rule{.max_frames = aligned_above(1.5 * wanted / goal),
                      .max_errors = static_cast<std::uint64_t>(wanted)};
  measure(simulator, {&point, 1}, rule, [&] {
    if (!task_.empty()) {
      simulator.monitor().progress(
          task_, rule.fraction(point.counts) * bler_ / goal,
          fmt::format("{} errors in {} frames at {}", point.counts.block_errors,
                      point.counts.frames,
                      simulator.monitor().snr_text(point.system, point.snr_db)));
    }
  });
  const double found = tempered_bler(point.counts);
  if (std::abs(sigmas_of(goal) - sigmas_of(reached_)) > kTellingSigmas) {
    const double stretch =
        (sigmas_of(found) - sigmas_of(reached_)) * curve.width_db / (point.snr_db - reached_db);
    curve.width_db /= std::clamp(stretch, 0.4, 2.0);
  }
  curve.move_to(point.snr_db, point.counts);
  reached_ = found;
  return goal == bler_ && std::abs(std::log(found / bler_)) < 0.8;
}

Waterfall locate(Simulator& simulator, const System& system, double bler, NoiseSource& noise,
                 double errors, std::string_view task) {
  Locator locator(system, bler, noise.split(), errors, task);
  while (!locator.step(simulator)) {
  }
  return locator.curve().value_or(Waterfall());
}

}  // namespace spat
