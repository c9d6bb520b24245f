#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/waterfall.hpp"
#include "host/search/step_evaluator.hpp"

namespace spat {
namespace {

constexpr StopRule kPaperLimit{.max_frames = 1'000'000, .max_errors = 100'000};

/// The operating point read from a curve, or beyond the grid a figure that ranks alike.
double operating_point_score(std::span<const Point> curve, double target_bler) {
  const auto below = std::ranges::find_if(
      curve, [&](const Point& point) { return point.counts.bler() <= target_bler; });
  if (below == curve.end()) {
    return curve.back().snr_db + std::log(curve.back().counts.bler() / target_bler);
  }
  if (below == curve.begin()) {
    return below->snr_db + below->counts.bler() / target_bler - 1;
  }
  // Log BLER needs errors. A point without any ranks as one error in twice its frames.
  Point lower = *below;
  if (lower.counts.block_errors == 0) {
    lower.counts = {.frames = 2 * lower.counts.frames, .block_errors = 1};
  }
  return interpolate(*(below - 1), lower, std::max(target_bler, lower.counts.bler())).snr_db.value;
}

/// The paper's evaluator: every rival over the whole grid, up to its first point without errors.
class GridEvaluator final : public StepEvaluator {
 public:
  GridEvaluator(Simulator& simulator, const System& start, const SearchSettings& settings)
      : simulator_(simulator),
        settings_(settings),
        noise_(settings.seed, Purpose::kSearch),
        grid_(settings.snrs_db),
        limit_{.max_frames = settings.max_frames.value_or(kPaperLimit.max_frames),
               .max_errors = settings.max_errors.value_or(kPaperLimit.max_errors)} {
    if (settings.objective == Objective::kOperatingPoint) {
      const Waterfall curve =
          locate(simulator, start, settings.target_bler, noise_, kErrorsToLocate, kLocating);
      if (grid_.empty()) {
        // The BLER falls by a factor of e from point to point.
        for (int step = -7; step <= 1; ++step) {
          grid_.push_back(curve.snr_at(settings.target_bler) +
                          step * std::min(1 / curve.slope_at(settings.target_bler), 1.0));
        }
      }
    }
    std::ranges::sort(grid_);
  }

  std::size_t pick(std::span<const System> rivals,
                   const std::function<void()>& after_batch) override {
    std::vector<double> scores;
    for (const std::vector<Point>& curve : measure_curves(rivals, after_batch)) {
      scores.push_back(settings_.objective == Objective::kBler
                           ? curve.front().counts.bler()
                           : operating_point_score(curve, settings_.target_bler));
    }
    const auto best = std::ranges::min_element(scores);
    score_ = *best;
    start_score_ = start_score_.value_or(scores.front());
    return best - scores.begin();
  }

  [[nodiscard]] std::string status() const override {
    if (!score_) {
      return "first step";
    }
    return settings_.objective == Objective::kBler
               ? fmt::format("BLER {:.1e} at SNR {:.2f} dB", *score_, grid_.front())
               : fmt::format("near SNR {:.2f} dB", *score_);
  }

  [[nodiscard]] std::optional<double> score() const override { return score_; }
  [[nodiscard]] std::optional<double> start_score() const override { return start_score_; }

 private:
  std::vector<std::vector<Point>> measure_curves(std::span<const System> rivals,
                                                 const std::function<void()>& after_batch) {
    std::vector<std::vector<Point>> curves(rivals.size());
    const Noise noise = noise_.next();
    for (const double snr_db : grid_) {
      std::vector<Point> points;
      std::vector<std::size_t> owners;
      for (std::size_t rival = 0; rival < rivals.size(); ++rival) {
        if (curves[rival].empty() || curves[rival].back().counts.block_errors > 0) {
          points.push_back(
              {.system = rivals[rival], .snr_db = snr_db, .noise = noise, .counts = {}});
          owners.push_back(rival);
        }
      }
      measure(simulator_, points, limit_, after_batch);
      for (std::size_t point = 0; point < points.size(); ++point) {
        curves[owners[point]].push_back(points[point]);
      }
    }
    return curves;
  }

  Simulator& simulator_;
  const SearchSettings& settings_;
  NoiseSource noise_;
  std::vector<double> grid_;
  StopRule limit_;
  std::optional<double> score_;
  std::optional<double> start_score_;
};

}  // namespace

double forecast_grid_frames(const SearchSettings& settings) {
  const std::size_t points = settings.snrs_db.empty() ? 9 : settings.snrs_db.size();
  return static_cast<double>(points * settings.max_frames.value_or(kPaperLimit.max_frames));
}

std::unique_ptr<StepEvaluator> make_grid_evaluator(Simulator& simulator, const System& start,
                                                   const SearchSettings& settings) {
  return std::make_unique<GridEvaluator>(simulator, start, settings);
}

}  // namespace spat
