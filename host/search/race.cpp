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
       RaceRecord& holder)
      : simulator_(simulator),
        settings_(settings),
        legs_(settings.legs),
        holder_(holder),
        challengers_(rivals.size() - 1),
        running_(rivals.size()),
        leg_frames_(legs_.size()) {
    std::iota(running_.begin(), running_.end(), 0);
    for (const std::size_t rival : running_) {
      for (std::size_t leg = record(rival).size(); leg < legs_.size(); ++leg) {
        record(rival).emplace_back(rivals[rival][leg], legs_[leg].snr_db, legs_[leg].noise);
      }
    }
  }

  std::vector<Standing> run(const std::function<void()>& after_batch) {
    while (running_.size() > settings_.places && share_done() < 1 && has_room()) {
      run_round(after_batch);
      drop_losers();
    }
    // A race that ran out of frames early has too few errors for a narrow win.
    const bool cut_short = !has_room() && settings_.limit.fraction(total(running_.front())) < 0.25;
    const double sigmas = std::max(settings_.win_sigmas, cut_short ? 2.0 : 0.0);
    if (const auto holder = std::ranges::find(running_, 0);
        holder != running_.end() && !trails(0, running_.front(), sigmas)) {
      std::rotate(running_.begin(), holder, holder + 1);
    }
    while (!running_.empty()) {
      retire(running_.back());
    }
    std::ranges::reverse(standings_);
    return standings_;
  }

 private:
  [[nodiscard]] RaceRecord& record(std::size_t rival) {
    return rival == 0 ? holder_ : challengers_[rival - 1];
  }
  [[nodiscard]] const FailureLog& log(std::size_t rival, std::size_t leg) const {
    return (rival == 0 ? holder_ : challengers_[rival - 1])[leg];
  }
  [[nodiscard]] Counts counts(std::size_t rival, std::size_t leg) const {
    return {.frames = leg_frames_[leg],
            .block_errors = log(rival, leg).below(leg_frames_[leg]).size()};
  }
  [[nodiscard]] Counts total(std::size_t rival) const {
    Counts sum;
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      sum += counts(rival, leg);
    }
    return sum;
  }

  /// The frames that each running rival could reach within the race's allowance.
  [[nodiscard]] double reach() const {
    const auto rounding = static_cast<double>(kFrameAlignment * (legs_.size() + 1));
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
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      sum +=
          std::log(static_cast<double>(counts(rival, leg).block_errors) + 0.5) / legs_[leg].slope;
    }
    return sum;
  }

  /// McNemar's test, in dB: only frames on which the two differ are evidence.
  [[nodiscard]] Estimate deficit(std::size_t rival, std::size_t other) const {
    double sum = 0;
    double variance = 0;
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      const std::uint64_t frames =
          std::min({leg_frames_[leg], log(rival, leg).frames(), log(other, leg).frames()});
      const auto own = log(rival, leg).below(frames);
      const auto others = log(other, leg).below(frames);
      const double weight = 2 /
                            static_cast<double>((own.size() + others.size() + 1) * legs_.size()) /
                            legs_[leg].slope;
      sum += weight * static_cast<double>(std::ssize(own) - std::ssize(others));
      variance += weight * weight * static_cast<double>(discordant_frames(own, others) + 1);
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
    std::vector<FailureLog::Goal> goals;
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      leg_frames_[leg] = legs_.size() == 1
                             ? frames_
                             : aligned_above(static_cast<double>(frames_) * legs_[leg].share);
      for (const std::size_t rival : running_) {
        goals.push_back({.log = &record(rival)[leg], .frames = leg_frames_[leg]});
      }
    }
    const std::uint64_t before = simulator_.frames();
    FailureLog::extend(simulator_, goals, [&] {
      if (after_batch) {
        after_batch();
      }
      return !settings_.is_late();
    });
    spent_ += static_cast<double>(simulator_.frames() - before);
    for (std::size_t goal = 0; goal < goals.size(); ++goal) {
      std::uint64_t& frames = leg_frames_[goal / running_.size()];
      frames = std::min(frames, goals[goal].log->frames());
    }
    std::ranges::sort(running_, {},
                      [&](std::size_t rival) { return std::pair(score(rival), rival); });
  }

  void drop_losers() {
    const double sigmas = drop_sigmas(share_done());
    const std::size_t last_placed = running_[settings_.places - 1];
    const bool holder_runs = std::ranges::count(running_, 0) != 0;
    for (std::size_t place = running_.size(); place-- > settings_.places;) {
      const std::size_t rival = running_[place];
      // A challenger also goes once it is clear that it cannot lead the holder by enough.
      const bool futile = holder_runs && rival != 0 && settings_.places == 1 &&
                          trails(rival, 0, sigmas, settings_.indifference_db);
      if (futile ||
          trails(rival, last_placed, std::max(sigmas, rival == 0 ? settings_.win_sigmas : 0))) {
        retire(rival);
      }
    }
  }

  void retire(std::size_t rival) {
    Standing standing{.rival = rival, .deficit_db = deficit(rival, 0)};
    for (std::size_t leg = 0; leg < legs_.size(); ++leg) {
      standing.counts.push_back(counts(rival, leg));
    }
    standings_.push_back(std::move(standing));
    std::erase(running_, rival);
  }

  Simulator& simulator_;
  const RaceSettings& settings_;
  std::span<const Leg> legs_;
  RaceRecord& holder_;
  std::vector<RaceRecord> challengers_;
  /// From best to worst.
  std::vector<std::size_t> running_;
  std::vector<Standing> standings_;
  /// Rivals are compared on this many frames of each leg, which add up to about `frames_`.
  std::vector<std::uint64_t> leg_frames_;
  std::uint64_t frames_ = 0;
  double spent_ = 0;
};

}  // namespace

std::vector<Standing> race(Simulator& simulator, std::span<const Rival> rivals,
                           const RaceSettings& settings, RaceRecord& holder,
                           const std::function<void()>& after_batch) {
  return Race(simulator, rivals, settings, holder).run(after_batch);
}

double errors_to_resolve(std::span<const Leg> legs, double resolution_db) {
  double errors = 0;
  for (const Leg& leg : legs) {
    errors +=
        2 / leg.share / std::pow(resolution_db * leg.slope * static_cast<double>(legs.size()), 2);
  }
  return errors;
}

}  // namespace spat
