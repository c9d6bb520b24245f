#include "host/search/race.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace spat {
namespace {

// Early looks are many, and a true lead does not show in them yet, so chance alone would drop the
// best rival; but they cost little, so they can ask for more. Late looks are the reverse.
double drop_sigmas(double share_of_race) {
  return std::min(1.5 - 0.3 * std::log2(std::clamp(share_of_race, 1e-3, 1.0)), 3.3);
}

class Race {
 public:
  Race(Simulator& simulator, std::span<const Rival> rivals, const RaceSettings& settings,
       RaceRecord& incumbent)
      : simulator_(simulator),
        settings_(settings),
        points_(settings.points),
        incumbent_(incumbent),
        challengers_(rivals.size() - 1),
        running_(rivals.size()),
        point_frames_(points_.size()) {
    std::iota(running_.begin(), running_.end(), 0);
    for (const std::size_t rival : running_) {
      for (std::size_t point = record(rival).size(); point < points_.size(); ++point) {
        record(rival).emplace_back(rivals[rival][point], points_[point].snr_db,
                                   points_[point].noise, points_[point].tilted);
      }
    }
  }

  std::vector<RaceResult> run(const std::function<void()>& after_batch) {
    while (running_.size() > settings_.places && share_done() < 1 && has_room()) {
      run_round(after_batch);
      drop_losers();
    }
    // A race that ran out of frames early has too few errors for a narrow win.
    const bool cut_short = !has_room() && settings_.limit.fraction(total(running_.front())) < 0.25;
    const double sigmas = std::max(settings_.win_sigmas, cut_short ? 2.0 : 0.0);
    if (const auto incumbent = std::ranges::find(running_, 0);
        incumbent != running_.end() && !trails(0, running_.front(), sigmas)) {
      std::rotate(running_.begin(), incumbent, incumbent + 1);
    }
    while (!running_.empty()) {
      retire(running_.back());
    }
    std::ranges::reverse(results_);
    return results_;
  }

 private:
  [[nodiscard]] RaceRecord& record(std::size_t rival) {
    return rival == 0 ? incumbent_ : challengers_[rival - 1];
  }
  [[nodiscard]] const TiltedLog& log(std::size_t rival, std::size_t point) const {
    return (rival == 0 ? incumbent_ : challengers_[rival - 1])[point];
  }
  [[nodiscard]] Counts counts(std::size_t rival, std::size_t point) const {
    return log(rival, point).plain_counts(point_frames_[point]);
  }
  [[nodiscard]] Counts total(std::size_t rival) const {
    Counts sum;
    for (std::size_t point = 0; point < points_.size(); ++point) {
      sum.frames += point_frames_[point];
      sum.block_errors += counts(rival, point).block_errors;
    }
    return sum;
  }

  /// The frames that each running rival could reach within the race's allowance.
  [[nodiscard]] double reach() const {
    const auto rounding = static_cast<double>(kFrameAlignment * (points_.size() + 1));
    return static_cast<double>(frames_) +
           (settings_.most_frames - spent_) / static_cast<double>(running_.size()) - rounding;
  }
  [[nodiscard]] bool has_room() const {
    return reach() > 1.05 * static_cast<double>(frames_) && !settings_.is_late();
  }
  [[nodiscard]] double share_done() const {
    return std::max(settings_.limit.fraction(total(running_.front())),
                    static_cast<double>(frames_) / std::max(reach(), 1.0));
  }

  /// The mean operating point, but for a constant.
  [[nodiscard]] double score(std::size_t rival) const {
    double sum = 0;
    for (std::size_t point = 0; point < points_.size(); ++point) {
      const TiltedLog& own = log(rival, point);
      sum += std::log(own.errors(point_frames_[point]) + own.usual_weight() / 2) /
             points_[point].slope;
    }
    return sum;
  }

  /// McNemar's test, in dB: only frames on which the two differ are evidence.
  [[nodiscard]] Estimate deficit(std::size_t rival, std::size_t other) const {
    double sum = 0;
    double variance = 0;
    for (std::size_t point = 0; point < points_.size(); ++point) {
      const TiltedLog& own = log(rival, point);
      const TiltedLog& others = log(other, point);
      const std::uint64_t frames = std::min({point_frames_[point], own.frames(), others.frames()});
      const double one = own.usual_weight();
      const double weight = 2 / (own.errors(frames) + others.errors(frames) + one) /
                            static_cast<double>(points_.size()) / points_[point].slope;
      sum += weight * (own.errors(frames) - others.errors(frames));
      variance += weight * weight * (own.discord(others, frames) + one * one);
    }
    return {.value = sum, .sigma = std::sqrt(variance)};
  }

  [[nodiscard]] bool trails(std::size_t rival, std::size_t other, double sigmas,
                            double handicap_db = 0) const {
    const Estimate behind = deficit(rival, other);
    return behind.value + handicap_db > sigmas * behind.sigma;
  }

  void run_round(const std::function<void()>& after_batch) {
    // The last round stops where the limit is expected, not at the next doubling.
    const double growth = std::min(1.05 / std::max(share_done(), 0.1), 2.0);
    const double wanted = std::max(static_cast<double>(frames_) * growth, settings_.first_frames);
    frames_ = std::min(aligned_above(std::min(wanted, reach())), settings_.limit.max_frames);
    std::vector<TiltedLog::Goal> goals;
    for (std::size_t point = 0; point < points_.size(); ++point) {
      point_frames_[point] =
          points_.size() == 1 ? frames_
                              : aligned_above(static_cast<double>(frames_) * points_[point].share);
      for (const std::size_t rival : running_) {
        goals.push_back({.log = &record(rival)[point], .frames = point_frames_[point]});
      }
    }
    const std::uint64_t before = simulator_.frames();
    TiltedLog::extend(simulator_, goals, [&] {
      if (after_batch) {
        after_batch();
      }
      return !settings_.is_late();
    });
    spent_ += static_cast<double>(simulator_.frames() - before);
    for (std::size_t goal = 0; goal < goals.size(); ++goal) {
      std::uint64_t& frames = point_frames_[goal / running_.size()];
      frames = std::min(frames, goals[goal].log->frames());
    }
    std::ranges::sort(running_, {},
                      [&](std::size_t rival) { return std::pair(score(rival), rival); });
  }

  void drop_losers() {
    const double sigmas = drop_sigmas(share_done());
    const std::size_t last_placed = running_[settings_.places - 1];
    const bool incumbent_runs = std::ranges::count(running_, 0) != 0;
    for (std::size_t place = running_.size(); place-- > settings_.places;) {
      const std::size_t rival = running_[place];
      // A challenger also goes once it is clear that it cannot lead the incumbent by enough.
      const bool futile = incumbent_runs && rival != 0 && settings_.places == 1 &&
                          trails(rival, 0, sigmas, settings_.indifference_db);
      if (futile ||
          trails(rival, last_placed, std::max(sigmas, rival == 0 ? settings_.win_sigmas : 0))) {
        retire(rival);
      }
    }
  }

  void retire(std::size_t rival) {
    RaceResult result{.rival = rival, .deficit_db = deficit(rival, 0)};
    for (std::size_t point = 0; point < points_.size(); ++point) {
      result.counts.push_back(counts(rival, point));
    }
    results_.push_back(std::move(result));
    std::erase(running_, rival);
  }

  Simulator& simulator_;
  const RaceSettings& settings_;
  std::span<const TestPoint> points_;
  RaceRecord& incumbent_;
  std::vector<RaceRecord> challengers_;
  /// From best to worst.
  std::vector<std::size_t> running_;
  std::vector<RaceResult> results_;
  /// Rivals are compared on this many frames of each point, which add up to about `frames_`.
  std::vector<std::uint64_t> point_frames_;
  std::uint64_t frames_ = 0;
  double spent_ = 0;
};

}  // namespace

std::vector<RaceResult> race(Simulator& simulator, std::span<const Rival> rivals,
                             const RaceSettings& settings, RaceRecord& incumbent,
                             const std::function<void()>& after_batch) {
  return Race(simulator, rivals, settings, incumbent).run(after_batch);
}

double errors_to_resolve(std::span<const TestPoint> points, double resolution_db) {
  double errors = 0;
  for (const TestPoint& point : points) {
    errors += 2 / point.share /
              std::pow(resolution_db * point.slope * static_cast<double>(points.size()), 2);
  }
  return errors;
}

}  // namespace spat
