#include "spat/operating_point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/chord.hpp"
#include "host/montecarlo/importance/curves.hpp"
#include "host/montecarlo/waterfall.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

// At -88 dB even one bit sent 2^20 times is noise. Its distance from the highest SNR keeps the
// midpoints round.
constexpr double kLowestSnrDb = -88;
constexpr double kNarrowestDb = 1.0 / 1024;

constexpr double kFirstErrors = 16;
/// A point is first held against this share of the BLER before it. Far from the target, that tells
/// as much as the target would, from far fewer frames.
constexpr double kFirstFall = 20;

/// Bisects with a few errors a point, then gathers errors at the two points around the target.
/// Every step looks for those two anew, so that an unlucky early count is overruled.
class Finder {
 public:
  /// `points` may hold earlier work on the same system, by ascending SNR, and gains this one's.
  Finder(Simulator& simulator, const System& system, const OperatingPointSettings& settings,
         NoiseSource& noise, std::vector<Point>& points, Tracking tracking)
      : simulator_(simulator),
        system_(system),
        settings_(settings),
        noise_(noise),
        points_(points),
        tracking_(tracking) {
    validate(settings);
  }

  /// Returns false if interrupted.
  bool find() {
    if (points_.empty()) {
      add_point(kLowestSnrDb);
      add_point(system_.link.highest_snr_db());
    }
    try {
      check_decodes_without_noise();
      while (!step()) {
      }
    } catch (const Interrupted&) {
      crossing_ = crossing_ ? crossing_ : rough_crossing(points_, settings_.target_bler);
      return false;
    }
    return true;
  }

  [[nodiscard]] const std::optional<Crossing>& crossing() const { return crossing_; }

 private:
  void add_point(double snr_db) {
    const auto place = std::ranges::lower_bound(points_, snr_db, {}, &Point::snr_db);
    points_.insert(place, {.system = system_,
                           .snr_db = snr_db,
                           .noise = noise_.next(),
                           .counts = {},
                           .tracking = tracking_});
  }

  [[nodiscard]] StopRule rule() const {
    const double wanted =
        std::min(errors_ / std::max(settings_.target_bler, bler_above_ / kFirstFall), 1e18);
    // Whole chunks, so that a point can be extended later.
    const std::uint64_t chunk = system_.chunk_frames();
    const std::uint64_t frames = (static_cast<std::uint64_t>(wanted) / chunk + 1) * chunk;
    const auto errors = static_cast<std::uint64_t>(errors_);
    const StopRule& limit = settings_.limit;
    return {.max_frames = std::min(frames, limit.max_frames),
            .max_errors = limit.max_errors == 0 ? errors : std::min(errors, limit.max_errors)};
  }

  void extend(std::span<Point> points, StopRule until) {
    measure(simulator_, points, until, [&] { report(points.back()); });
  }

  void report(const Point& point) {
    if (settings_.task.empty()) {
      return;
    }
    const double done = errors_ * rule().fraction(point.counts);
    simulator_.monitor().progress(
        settings_.task, needed_errors_ > 0 ? std::min(done / needed_errors_, 1.0) : 0,
        crossing_
            ? fmt::format("{} +- {:.3f}",
                          simulator_.monitor().snr_text(point.system, crossing_->snr_db.value),
                          crossing_->snr_db.margin())
            : fmt::format("{} errors in {} frames at {}", point.counts.block_errors,
                          point.counts.frames,
                          simulator_.monitor().snr_text(point.system, point.snr_db)));
  }

  // Without noise, an information bit is either recovered in every frame or guessed in every
  // frame, so one chunk tells.
  void check_decodes_without_noise() {
    Point& top = points_.back();
    extend({&top, 1}, {.max_frames = std::min(system_.chunk_frames(), settings_.limit.max_frames),
                       .max_errors = 0});
  }

  [[nodiscard]] bool is_above(const Point& point) const {
    return point.counts.bler() > settings_.target_bler;
  }

  /// The first two neighbours around the target, with their counts up to date.
  std::span<Point> bracket() {
    while (true) {
      const auto below = std::find_if(points_.begin() + 1, points_.end() - 1,
                                      [&](const Point& point) { return !is_above(point); });
      const std::span<Point> pair(below - 1, 2);
      bler_above_ = pair[0].counts.frames != 0 ? pair[0].counts.bler() : 1;
      // Frames at a point without errors tell little, unless the point is new.
      const bool wasted =
          pair[1].snr_db == system_.link.highest_snr_db() && pair[1].counts.block_errors == 0;
      const std::span<Point> open = wasted ? pair.first(1) : pair;
      if (std::ranges::all_of(open,
                              [&](const Point& point) { return rule().is_met(point.counts); })) {
        return pair;
      }
      extend(open, rule());
    }
  }

  void check_reachable(const Point& above, const Point& below) const {
    if (is_above(below)) {
      throw UnreachableTarget(fmt::format(
          "the target BLER of {:g} cannot be reached: the BLER is {:.3g} even at an "
          "SNR of {} dB; send more bits, use more iterations, or try --pattern first-bits",
          settings_.target_bler, below.counts.bler(), below.snr_db));
    }
    if (!is_above(above)) {
      throw UnreachableTarget(
          fmt::format("the target BLER of {:g} cannot be reached: guessing alone gives {:.3g}; "
                      "lower the target",
                      settings_.target_bler, above.counts.bler()));
    }
  }

  // Log BLER bends like the log of a Gaussian tail. This bounds how far the line misses it.
  [[nodiscard]] bool is_too_wide(const Point& above, const Point& below) const {
    if (below.counts.block_errors == 0) {
      return true;
    }
    const double fall = std::log(above.counts.bler() / below.counts.bler());
    const double miss_db =
        (below.snr_db - above.snr_db) * fall / (8 * -std::log(settings_.target_bler));
    return fall > 2 || miss_db > settings_.tolerance_db / 4;
  }

  /// Where a limit leaves too few errors to show the slope between two neighbours, points further
  /// out show it.
  [[nodiscard]] Crossing crossing_from_afar(std::span<Point> pair) const {
    const Point* above = &pair.front();
    const Point* below = &pair.back();
    const double target = settings_.target_bler;
    while (Chord(*above, *below, target).fall_shortfall() > 1) {
      const auto serves = [](const Point* point) { return point->counts.block_errors > 0; };
      const bool down = above != &points_.front() && serves(above - 1) && is_above(above[-1]);
      const bool up = below != &points_.back() && serves(below + 1) && !is_above(below[1]);
      if (!down && !up) {
        break;
      }
      if (down && (!up || above->snr_db - above[-1].snr_db <= below[1].snr_db - below->snr_db)) {
        --above;
      } else {
        ++below;
      }
    }
    return interpolate(*above, *below, target);
  }

  /// Returns true when done.
  bool step() {
    const std::span<Point> pair = bracket();
    const Point& above = pair[0];
    const Point& below = pair[1];
    check_reachable(above, below);
    const bool at_limit =
        settings_.limit.is_met(above.counts) && settings_.limit.is_met(below.counts);

    if (below.snr_db - above.snr_db > kNarrowestDb && is_too_wide(above, below)) {
      add_point((above.snr_db + below.snr_db) / 2);
      return false;
    }
    double factor = 2;
    if (below.counts.block_errors > 0) {
      crossing_ =
          at_limit ? crossing_from_afar(pair) : interpolate(above, below, settings_.target_bler);
      factor = Chord(above, below, settings_.target_bler)
                   .shortfall(crossing_->snr_db.margin(), settings_.tolerance_db);
      needed_errors_ = errors_ * factor;
    } else if (at_limit) {
      throw TooFewFrames(
          fmt::format("{} frames a point are too few to see a BLER of {:g}; raise "
                      "--max-frames to {:.0e} or more",
                      below.counts.frames, settings_.target_bler, 100 / settings_.target_bler));
    }
    errors_ *= std::clamp(1.05 * factor, 1.2, 4.0);
    return factor <= 1 || at_limit;
  }

  Simulator& simulator_;
  const System& system_;
  const OperatingPointSettings& settings_;
  NoiseSource& noise_;
  std::vector<Point>& points_;
  Tracking tracking_;
  std::optional<Crossing> crossing_;
  double errors_ = kFirstErrors;
  /// Of the last point above the target.
  double bler_above_ = 1;
  double needed_errors_ = 0;
};

/// Turns tracked points into those of a system with fewer iterations.
void cut_back(std::vector<Point>& points, const System& system, Tracking tracking) {
  const int iterations = system.decoder.iterations;
  if (iterations == 0 || tracking == Tracking::kNone) {
    points.clear();
  }
  for (Point& point : points) {
    point.system = system;
    point.by_iteration.resize(iterations);
    point.counts = point.by_iteration.back();
  }
}

}  // namespace

void validate(const OperatingPointSettings& settings) {
  const bool valid =
      settings.target_bler > 0 && settings.target_bler < 1 && settings.tolerance_db > 0;
  if (!valid) {
    throw InputError("the target BLER must lie between 0 and 1, and the tolerance above 0");
  }
}

Crossing interpolate(const Point& above, const Point& below, double target_bler) {
  const Chord chord(above, below, target_bler);
  const double sigma =
      chord.delta_sigma_db() * chord.slope_allowance() * chord.stopping_allowance();
  return {.snr_db = {.value = chord.snr_db(), .sigma = std::hypot(sigma, chord.bend_db())},
          .slope = chord.slope(),
          .mean_iterations = std::lerp(above.counts.mean_iterations(),
                                       below.counts.mean_iterations(), chord.share())};
}

OperatingPoint find_operating_point(Simulator& simulator, const System& system,
                                    const OperatingPointSettings& settings, NoiseSource& noise) {
  if (settings.importance) {
    validate(settings);
    importance::Sampler sampler(simulator, system, noise.next());
    return sample_operating_point(simulator, sampler, settings);
  }
  OperatingPoint result;
  Finder finder(simulator, system, settings, noise, result.points, Tracking::kNone);
  result.interrupted = !finder.find();
  result.crossing = finder.crossing();
  std::erase_if(result.points, [](const Point& point) { return point.counts.frames == 0; });
  return result;
}

OperatingTable find_operating_points(Simulator& simulator, const System& system,
                                     std::vector<int> iterations,
                                     std::span<const double> target_blers,
                                     OperatingPointSettings settings, NoiseSource& noise) {
  // The most iterations go first, so that a frame is never decoded a second time.
  std::ranges::sort(iterations, std::greater());
  iterations.erase(std::ranges::unique(iterations).begin(), iterations.end());
  const Tracking tracking =
      iterations.size() > 1 && system.code().transmissions() == 1 && system.code_blocks() == 1
          ? Tracking::kErrors
          : Tracking::kNone;
  OperatingTable table;
  std::vector<Point> points;
  for (const int count : iterations) {
    Decoder decoder = system.decoder;
    decoder.iterations = count;
    const System shorter = system.with_decoder(decoder);
    cut_back(points, shorter, tracking);
    std::optional<importance::Sampler> sampler;
    if (settings.importance) {
      sampler.emplace(simulator, shorter, noise.next());
    }
    for (const double target_bler : target_blers) {
      TableEntry& entry =
          table.entries.emplace_back(TableEntry{.iterations = count, .target_bler = target_bler});
      const std::string task = fmt::format("{} iterations, BLER {:g}", count, target_bler);
      settings.target_bler = target_bler;
      settings.task = task;
      Finder finder(simulator, shorter, settings, noise, points, tracking);
      try {
        if (sampler && !table.interrupted) {
          const OperatingPoint found = sample_operating_point(simulator, *sampler, settings);
          table.interrupted = found.interrupted;
          entry.crossing = found.crossing;
          continue;
        }
        table.interrupted = table.interrupted || !finder.find();
        entry.crossing = finder.crossing();
      } catch (const UnreachableTarget& error) {
        entry.obstacle = error.what();
      }
    }
  }
  std::ranges::stable_sort(table.entries, {}, &TableEntry::iterations);
  return table;
}

}  // namespace spat
