#include "spat/waterfall_grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "host/montecarlo/chord.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"
#include "spat/normal_approximation.hpp"

namespace spat {
namespace {

/// The largest round number up to this one.
double round_step(double most_db) {
  const double decade = std::pow(10, std::floor(std::log10(most_db)));
  constexpr std::array kDigits{7.5, 5.0, 4.0, 2.5, 2.0, 1.5};
  const auto* digit =
      std::ranges::find_if(kDigits, [&](double one) { return one * decade <= most_db; });
  return digit != kDigits.end() ? *digit * decade : decade;
}

class GridWalker {
 public:
  GridWalker(Simulator& simulator, const System& system, const WaterfallGrid& grid,
             const std::function<void(const Point&)>& on_progress)
      : simulator_(simulator), system_(system), grid_(grid), on_progress_(on_progress) {}

  void walk() {
    const auto limit_db = [&](double bler) {
      return normal_approximation_snr_db(system_.k(), system_.n(), bler, system_.link);
    };
    // No code falls much faster than the best one.
    const double best_db = limit_db(0.1).value_or(10);
    const double least_width_db = std::clamp(best_db - limit_db(0.9).value_or(9), 0.02, 8.0);
    const double unit_db = std::exp2(std::floor(std::log2(least_width_db / 8)));
    const std::optional<double> low_db = locate(0.1, best_db + 1, unit_db);
    if (!low_db) {
      bler_at(system_.link.highest_snr_db());
      return;
    }
    const double high_db = locate(0.9, *low_db, unit_db).value_or(*low_db - least_width_db);
    // From BLER 0.9 to 1e-2 a Gaussian tail is 1.4 times as wide as to 0.1, which gives six steps.
    const double step_db = round_step(std::max(*low_db - high_db, least_width_db) / 4.3);
    const double start_db = std::floor(high_db / step_db) * step_db;
    walk_down(start_db, step_db);
    walk_up(start_db, step_db);
    for (int round = 0; round < 3; ++round) {
      fill_in();
    }
  }

  [[nodiscard]] std::vector<Point> points() const {
    std::vector<Point> measured;
    for (const auto& [snr_db, point] : points_) {
      if (point.counts.frames > 0) {
        measured.push_back(point);
      }
    }
    return measured;
  }

 private:
  bool fails_more_often(double snr_db, double bler) {
    Point probe{.system = system_,
                .snr_db = snr_db,
                .noise = NoiseSource(grid_.seed, Purpose::kOperatingPoint).next()};
    measure(simulator_, {&probe, 1}, {.max_frames = 256, .max_errors = 64},
            [&] { on_progress_(probe); });
    return probe.counts.bler() > bler;
  }

  /// By bisection on few frames, to within a unit.
  std::optional<double> locate(double bler, double guess_db, double unit_db) {
    const double highest_db = system_.link.highest_snr_db();
    double near_db = std::min(std::round(guess_db / unit_db) * unit_db, highest_db);
    const bool rises = fails_more_often(near_db, bler);
    double far_db = near_db;
    double stride_db = 8 * unit_db;
    for (bool crossed = false; !crossed; stride_db *= 2) {
      near_db = far_db;
      far_db = std::clamp(near_db + (rises ? stride_db : -stride_db), -highest_db, highest_db);
      if (far_db == near_db) {
        return std::nullopt;
      }
      crossed = fails_more_often(far_db, bler) != rises;
    }
    while (std::abs(far_db - near_db) > unit_db) {
      const double middle_db = (near_db + far_db) / 2;
      (fails_more_often(middle_db, bler) == rises ? near_db : far_db) = middle_db;
    }
    return (near_db + far_db) / 2;
  }

  double bler_at(double snr_db) {
    snr_db = std::round(snr_db * 1e6) / 1e6 + 0.0;
    Point& point =
        points_
            .try_emplace(snr_db, Point{.system = system_,
                                       .snr_db = snr_db,
                                       .noise = NoiseSource(grid_.seed, Purpose::kCurve).next()})
            .first->second;
    measure(simulator_, {&point, 1}, grid_.rule, [&] { on_progress_(point); });
    return point.counts.bler();
  }

  /// A block of a few bits is often right by chance, and never gets there.
  void walk_down(double start_db, double step_db) {
    constexpr int kMostSteps = 12;
    for (int step = 0; step < kMostSteps; ++step) {
      const double snr_db = start_db - step * step_db;
      if (snr_db < -limits::kSnrDb || bler_at(snr_db) >= 0.99) {
        return;
      }
    }
  }

  /// The steps grow along a floor.
  void walk_up(double snr_db, double step_db) {
    for (double bler = bler_at(snr_db);
         bler >= grid_.lowest_bler && snr_db + step_db <= system_.link.highest_snr_db();) {
      snr_db += step_db;
      const double before = std::exchange(bler, bler_at(snr_db));
      step_db *= before < 0.1 && bler > 0.7 * before ? 2 : 1;
    }
  }

  /// Halves the steps of the waterfall, if it has too few.
  void fill_in() {
    const double least = std::max(1e-2, grid_.lowest_bler);
    const std::vector<Point> known = points();
    const auto is_within = [&](const Point& point) {
      return point.counts.bler() >= least && point.counts.bler() <= 0.9;
    };
    for (std::size_t next = 1; std::ranges::count_if(known, is_within) < 5 && next < known.size();
         ++next) {
      if (known[next - 1].counts.bler() >= least && known[next].counts.bler() <= 0.9) {
        bler_at((known[next - 1].snr_db + known[next].snr_db) / 2);
      }
    }
  }

  Simulator& simulator_;
  const System& system_;
  const WaterfallGrid& grid_;
  const std::function<void(const Point&)>& on_progress_;
  std::map<double, Point> points_;
};

}  // namespace

Curve follow_waterfall(Simulator& simulator, const System& system, const WaterfallGrid& grid,
                       const std::function<void(const Point&)>& on_progress) {
  const std::function<void(const Point&)> ignore = [](const Point& /*point*/) {};
  GridWalker walker(simulator, system, grid, on_progress ? on_progress : ignore);
  Curve curve;
  try {
    walker.walk();
  } catch (const Interrupted&) {
    curve.interrupted = true;
  }
  curve.points = walker.points();
  return curve;
}

std::optional<Estimate> read_off(std::span<const CurveSample> curve, double target_bler) {
  const auto below = std::ranges::find_if(
      curve, [&](const CurveSample& sample) { return sample.bler <= target_bler; });
  if (below == curve.begin() || below == curve.end() || below->errors == 0) {
    return std::nullopt;
  }
  const CurveSample& above = *std::prev(below);
  const double width = below->snr_db - above.snr_db;
  const double fall = std::log(above.bler / below->bler);
  // Across more than this, log BLER is no line.
  if (fall > std::log(100.0)) {
    return std::nullopt;
  }
  const double share = std::log(above.bler / target_bler) / fall;
  // The two share their noise, so their errors add up in full.
  const double spread = (1 - share) / std::sqrt(above.errors) + share / std::sqrt(below->errors);
  return Estimate{
      .value = below->snr_db - (1 - share) * width,
      .sigma = std::hypot(width / fall * spread, Chord::bend_db(width, fall, share, target_bler))};
}

}  // namespace spat
