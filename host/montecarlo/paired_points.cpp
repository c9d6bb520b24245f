#include "host/montecarlo/paired_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace spat {
namespace {

double errors_of(const Point& point) { return static_cast<double>(point.counts.block_errors); }

/// Log BLER bends like the log of a Gaussian tail, so a line across a fall f misses it by
/// f^2 / (8 slope ln(1 / BLER)). That is kept to a quarter of the tolerance.
double widest_fall(const Waterfall& curve, const OperatingPointSettings& settings) {
  const double depth = -std::log(settings.target_bler);
  const double slope = curve.slope_at(settings.target_bler);
  return std::min({1.2, depth, std::sqrt(2 * settings.tolerance_db * slope * depth)});
}

}  // namespace

PairedPoints::PairedPoints(std::span<const System> systems, std::span<const Waterfall> curves,
                           const OperatingPointSettings& settings, NoiseSource noise)
    : settings_(settings), fall_(widest_fall(curves.front(), settings)) {
  const std::array noises{noise.next(), noise.next()};
  for (std::size_t index = 0; index < systems.size(); ++index) {
    const System& system = systems[index];
    const double low_db = curves[index].snr_at(settings.target_bler * std::exp(fall_ / 2));
    const double high_db = curves[index].snr_at(settings.target_bler * std::exp(-fall_ / 2));
    entries_.push_back(
        {.points = {Point{.system = system, .snr_db = low_db},
                    Point{.system = system, .snr_db = high_db}},
         .logs = {FailureLog(system, low_db, noises[0]), FailureLog(system, high_db, noises[1])}});
  }
}

void PairedPoints::extend(Simulator& simulator, double errors) {
  // Equal frames at both levels cost least for the precision at the midpoint, or nearly so.
  const std::uint64_t frames =
      std::min(aligned_above(errors / settings_.target_bler * std::exp(fall_ / 2)),
               settings_.limit.max_frames);
  std::vector<FailureLog::Goal> goals;
  for (std::size_t level = 0; level < kLevels; ++level) {
    for (Entry& entry : entries_) {
      goals.push_back({.log = &entry.logs.at(level), .frames = frames});
    }
  }
  FailureLog::extend(simulator, goals, [&] {
    count(frames);
    const std::uint64_t done = entries_.front().points.front().counts.frames;
    if (!settings_.task.empty()) {
      const double share = static_cast<double>(done) / static_cast<double>(frames);
      simulator.monitor().progress(
          settings_.task, needed_errors_ > 0 ? std::min(errors * share / needed_errors_, 1.0) : 0,
          fmt::format("{} frames a point{}", done,
                      has_estimates() ? fmt::format(", +- {:.3f} dB", gain_over(1).margin()) : ""));
    }
    return true;
  });
  count(frames);
}

void PairedPoints::count(std::uint64_t frames) {
  for (const Entry& entry : entries_) {
    frames = std::min({frames, entry.logs[0].frames(), entry.logs[1].frames()});
  }
  for (Entry& entry : entries_) {
    for (std::size_t level = 0; level < kLevels; ++level) {
      entry.points.at(level).counts = {.frames = frames,
                                       .block_errors = entry.logs.at(level).below(frames).size()};
    }
  }
}

bool PairedPoints::has_estimates() const {
  for (std::size_t system = 0; system < entries_.size(); ++system) {
    const auto& [above, below] = entries_[system].points;
    if (errors_of(below) < kErrorsForNormality / 3 || errors_of(above) <= errors_of(below) ||
        is_misplaced(system)) {
      return false;
    }
  }
  return true;
}

bool PairedPoints::is_misplaced(std::size_t system) const {
  const auto& [above, below] = entries_[system].points;
  const double expected = settings_.target_bler * static_cast<double>(above.counts.frames);
  // The target may lie a little outside the two points, and chance gets two sigma.
  const double slack = fall_ / 4 + 2 / std::sqrt(expected);
  const double over = std::log((errors_of(above) + 0.5) / expected);
  const double under = std::log(expected / (errors_of(below) + 0.5));
  return std::min(over, under) < -slack || over + under > 1.5 * fall_ + 2 * slack ||
         over + under < fall_ / 2 - 4 / std::sqrt(expected);
}

double PairedPoints::shortfall(std::size_t system) const {
  const auto& [above, below] = entries_[system].points;
  if (errors_of(below) == 0 || errors_of(above) <= errors_of(below)) {
    return 4;
  }
  return chord(system).shortfall(gain_over(system).margin(), settings_.tolerance_db);
}

bool PairedPoints::measure(Simulator& simulator) {
  for (double errors = 1.2 * kErrorsForNormality;;) {
    extend(simulator, errors);
    double factor = 0;
    bool at_limit = true;
    bool falls = true;
    // The first system comes first, since the others' gains rest on it.
    for (std::size_t system = 0; system < entries_.size() && falls; ++system) {
      if (is_misplaced(system)) {
        return false;
      }
      const auto& [above, below] = entries_[system].points;
      falls = errors_of(above) > errors_of(below) && errors_of(below) > 0;
      at_limit = at_limit && settings_.limit.is_met(below.counts);
      factor = std::max(factor, shortfall(system));
    }
    if (factor <= 1 || at_limit) {
      return falls;
    }
    needed_errors_ = errors * factor;
    // An early estimate of the factor is rough, so a long way is not gone at once.
    errors *= factor > 2 ? std::min(0.7 * factor, 4.0) : std::max(1.02 * factor, 1.1);
  }
}

Crossing PairedPoints::crossing(std::size_t system) const {
  const auto& [above, below] = entries_[system].points;
  Crossing crossing = interpolate(above, below, settings_.target_bler);
  // A log of failures has no other counts.
  crossing.mean_iterations = NAN;
  return crossing;
}

Chord PairedPoints::chord(std::size_t system) const {
  const auto& [above, below] = entries_[system].points;
  return {above, below, settings_.target_bler};
}

double PairedPoints::leverage(std::size_t system, std::size_t level) const {
  const Chord line = chord(system);
  return (level == 0 ? 1 - line.share() : line.share()) / line.slope() /
         errors_of(entries_[system].points.at(level));
}

Estimate PairedPoints::gain_over(std::size_t system) const {
  // The delta method: each frame adds the difference of the leverages of the systems that fail it.
  double variance = 0;
  for (std::size_t level = 0; level < kLevels && system != 0; ++level) {
    const std::uint64_t frames = entries_[0].points.at(level).counts.frames;
    const auto first = entries_[0].logs.at(level).below(frames);
    const auto other = entries_[system].logs.at(level).below(frames);
    const auto first_errors = static_cast<double>(first.size());
    const auto other_errors = static_cast<double>(other.size());
    // Half a discordant frame each way keeps close rivals from looking exact.
    const double both =
        (first_errors + other_errors - static_cast<double>(discordant_frames(first, other)) - 1) /
        2;
    const double own = leverage(0, level);
    const double others = leverage(system, level);
    const double sum = others * other_errors - own * first_errors;
    variance += own * own * first_errors + others * others * other_errors -
                2 * own * others * std::max(both, 0.0) - sum * sum / static_cast<double>(frames);
  }
  const Chord rival = chord(0);
  const Chord baseline = chord(system);
  // The two curves bend the same way, so most of that cancels.
  const double bend_db = system != 0 ? std::max(rival.bend_db(), baseline.bend_db()) / 2 : 0;
  const double allowance = (rival.slope_allowance() + baseline.slope_allowance()) / 2;
  return {.value = baseline.snr_db() - rival.snr_db(),
          .sigma = std::hypot(std::sqrt(std::max(variance, 0.0)) * allowance, bend_db)};
}

}  // namespace spat
