#include "spat/curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/montecarlo/importance/curves.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

/// Of information, in a first transmission.
double bits_per_symbol(const System& system) { return system.rate() * system.link.bits_per_symbol; }

// Aims just past the stop rule, since later chunks are discarded.
std::uint64_t next_frames(const Simulator& simulator, const Point& point, StopRule rule,
                          std::size_t jobs) {
  const Counts& counts = point.counts;
  const std::uint64_t chunk = point.system.chunk_frames();
  std::uint64_t frames = simulator.batch_frames(point.system, jobs);
  if (rule.max_errors != 0) {
    const auto missing = static_cast<double>(rule.max_errors - counts.block_errors);
    const auto errors = static_cast<double>(counts.block_errors);
    const double highest_bler =
        (errors + std::sqrt(errors) + 1) / static_cast<double>(counts.frames + 1);
    const double expected = std::min(missing / highest_bler, static_cast<double>(frames));
    const std::size_t parts = jobs * point.system.code_blocks();
    const std::uint64_t wave = (simulator.backend().capacity().chunks + parts - 1) / parts * chunk;
    frames = std::min(frames, (static_cast<std::uint64_t>(expected) / wave + 1) * wave);
  }
  if (!point.by_iteration.empty()) {
    constexpr std::uint64_t kMostTrackedCounts = 1U << 19U;
    frames = std::min(frames, (kMostTrackedCounts / point.by_iteration.size() + 1) * chunk);
  }
  return std::min(frames, rule.max_frames - counts.frames);
}

void keep_failures(Point& point, const Answer& answer) {
  for (const std::uint64_t frame : answer.failed_frames) {
    if (frame < point.counts.frames && point.failed_frames.size() < point.failures_wanted) {
      point.failed_frames.push_back(frame);
    }
  }
}

/// An archive keeps only counts, so the failures among its frames are found again.
void find_failures(Simulator& simulator, Point& point, std::uint64_t first) {
  const auto wanted = std::min<std::uint64_t>(point.failures_wanted, point.counts.block_errors);
  const std::uint64_t batch = simulator.batch_frames(point.system, 1);
  for (; first < point.counts.frames && point.failed_frames.size() < wanted; first += batch) {
    const Job job{.system = point.system,
                  .input = SimulatedFrames{.snr_db = point.snr_db,
                                           .noise = point.noise,
                                           .first = first,
                                           .count = std::min(batch, point.counts.frames - first),
                                           .list_failures = true}};
    keep_failures(point, simulator.run({&job, 1}).front());
  }
}

/// A point on its way to the stop rule.
///
/// Its end is kept as two checkpoints, one chunk apart. Together they show where a later rule is
/// first met, and the earlier one is a whole number of chunks from which to go on.
class OpenPoint {
 public:
  OpenPoint(Simulator& simulator, Point& point, StopRule rule)
      : simulator_(&simulator),
        point_(&point),
        rule_(rule),
        ledger_(simulator.stored_series({.system = point.system,
                                         .snr_db = point.snr_db,
                                         .noise = point.noise,
                                         .tracking = point.tracking})) {
    const std::uint64_t chunk = point.system.chunk_frames();
    const std::uint64_t first = point.counts.frames;
    for (Checkpoint& known : ledger_.checkpoints) {
      const std::uint64_t frames = point.counts.frames;
      if (is_done() || known.counts.frames <= frames) {
        continue;
      }
      const bool on_the_way =
          (known.counts.frames - frames) % chunk == 0 && !rule.is_met(known.counts);
      if (on_the_way || known.counts.frames == std::min(frames + chunk, rule.max_frames)) {
        simulator.credit_reused(known.counts.frames - frames);
        point.counts = known.counts;
        point.by_iteration = std::move(known.by_iteration);
      }
    }
    point.by_iteration.resize(point.tracking != Tracking::kNone ? point.system.decoder.iterations
                                                                : 0);
    find_failures(simulator, point, first);
  }

  [[nodiscard]] bool is_done() const { return rule_.is_met(point_->counts); }

  [[nodiscard]] Job next_job(std::size_t jobs) const {
    return {.system = point_->system,
            .input = SimulatedFrames{
                .snr_db = point_->snr_db,
                .noise = point_->noise,
                .first = point_->counts.frames,
                .count = next_frames(*simulator_, *point_, rule_, jobs),
                .list_failures = point_->failed_frames.size() < point_->failures_wanted,
                .tracking = point_->tracking}};
  }

  void add(const Answer& answer) {
    auto tracked = answer.by_iteration.begin();
    for (auto chunk = answer.chunks.begin(); chunk != answer.chunks.end() && !is_done(); ++chunk) {
      Counts sum = point_->counts;
      sum += *chunk;
      if (rule_.is_met(sum) && point_->counts.frames > 0) {
        keep(true);
      }
      point_->counts = sum;
      for (Counts& counts : point_->by_iteration) {
        counts += *tracked++;
      }
      simulator_->credit(chunk->frames);
    }
    keep_failures(*point_, answer);
    keep(is_done());
  }

 private:
  void keep(bool lasting) const {
    ledger_.keep({.counts = point_->counts, .by_iteration = point_->by_iteration}, lasting);
  }

  Simulator* simulator_;
  Point* point_;
  StopRule rule_;
  StoredSeries ledger_;
};

}  // namespace

double StopRule::fraction(const Counts& counts) const {
  const auto share = [](std::uint64_t done, std::uint64_t limit) {
    return done >= limit ? 1 : static_cast<double>(done) / static_cast<double>(limit);
  };
  return std::max(share(counts.frames, max_frames),
                  max_errors == 0 ? 0 : share(counts.block_errors, max_errors));
}

Estimate throughput_of(const Point& point) {
  const double bits = bits_per_symbol(point.system);
  const Estimate efficiency = efficiency_of(point.counts, point.system.lengths());
  return {.value = bits * efficiency.value, .sigma = bits * efficiency.sigma};
}

Interval throughput_interval(const Point& point) {
  const double bits = bits_per_symbol(point.system);
  const Interval efficiency = efficiency_interval(point.counts, point.system.lengths());
  return {.low = bits * efficiency.low, .high = bits * efficiency.high};
}

void measure(Simulator& simulator, std::span<Point> points, StopRule rule,
             const std::function<void()>& after_batch) {
  std::vector<OpenPoint> open;
  for (Point& point : points) {
    if (!rule.is_met(point.counts)) {
      open.emplace_back(simulator, point, rule);
    }
  }
  const auto done = std::mem_fn(&OpenPoint::is_done);
  for (std::erase_if(open, done); !open.empty(); std::erase_if(open, done)) {
    std::vector<Job> jobs;
    jobs.reserve(open.size());
    for (const OpenPoint& point : open) {
      jobs.push_back(point.next_job(open.size()));
    }
    const std::vector<Answer> answers = simulator.run(jobs);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      open[job].add(answers[job]);
    }
    if (after_batch) {
      after_batch();
    }
  }
}

Curve simulate_curve(Simulator& simulator, const System& system, const CurveSettings& settings,
                     const std::function<void(const Point&)>& on_point) {
  if (settings.importance) {
    importance::Sampler sampler(simulator, system, settings.noise);
    return sample_curve(sampler, settings, on_point);
  }
  Curve curve;
  std::uint64_t frames_before = 0;
  for (const double snr_db : settings.snrs_db) {
    Point point{.system = system,
                .snr_db = snr_db,
                .noise = settings.noise,
                .counts = {},
                .tracking = settings.tracking,
                .failures_wanted = settings.failures_wanted};
    const auto report = [&] {
      // Later points are taken to cost what this one will.
      const auto frames = static_cast<double>(point.counts.frames);
      const auto before = static_cast<double>(frames_before);
      const double expected = frames / settings.rule.fraction(point.counts);
      const auto points_left = static_cast<double>(settings.snrs_db.size() - curve.points.size());
      simulator.monitor().progress(
          settings.task, (before + frames) / (before + points_left * expected),
          fmt::format("{}: {} errors in {} frames, BLER {:.2e}",
                      simulator.monitor().snr_text(system, snr_db), point.counts.block_errors,
                      point.counts.frames, point.counts.bler()));
    };
    try {
      measure(simulator, {&point, 1}, settings.rule, report);
    } catch (const Interrupted&) {
      curve.interrupted = true;
    }
    if (point.counts.frames > 0) {
      frames_before += point.counts.frames;
      curve.points.push_back(point);
      if (on_point) {
        on_point(point);
      }
    }
    if (curve.interrupted || point.counts.bler() < settings.lowest_bler) {
      break;
    }
  }
  return curve;
}

}  // namespace spat
