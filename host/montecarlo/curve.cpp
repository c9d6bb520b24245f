#include "spat/curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "spat/error.hpp"

namespace spat {
namespace {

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
    const std::uint64_t wave = (simulator.backend().capacity().chunks + jobs - 1) / jobs * chunk;
    frames = std::min(frames, (static_cast<std::uint64_t>(expected) / wave + 1) * wave);
  }
  return std::min(frames, rule.max_frames - counts.frames);
}

}  // namespace

double StopRule::fraction(const Counts& counts) const {
  const auto share = [](std::uint64_t done, std::uint64_t limit) {
    return done >= limit ? 1 : static_cast<double>(done) / static_cast<double>(limit);
  };
  return std::max(share(counts.frames, max_frames),
                  max_errors == 0 ? 0 : share(counts.block_errors, max_errors));
}

void measure(Simulator& simulator, std::span<Point> points, StopRule rule,
             const std::function<void()>& after_batch) {
  std::vector<Point*> open;
  for (Point& point : points) {
    open.push_back(&point);
  }
  const auto finished = [&](const Point* point) { return rule.is_met(point->counts); };
  for (std::erase_if(open, finished); !open.empty(); std::erase_if(open, finished)) {
    std::vector<Job> jobs;
    jobs.reserve(open.size());
    for (const Point* point : open) {
      jobs.push_back(
          {.system = point->system,
           .input = SimulatedFrames{.snr_db = point->snr_db,
                                    .noise = point->noise,
                                    .first = point->counts.frames,
                                    .count = next_frames(simulator, *point, rule, open.size())}});
    }
    const std::vector<Answer> answers = simulator.run(jobs);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
      for (const Counts& chunk : answers[job].chunks) {
        if (!finished(open[job])) {
          open[job]->counts += chunk;
          simulator.credit(chunk.frames);
        }
      }
    }
    if (after_batch) {
      after_batch();
    }
  }
}

Curve simulate_curve(Simulator& simulator, const System& system, const CurveSettings& settings,
                     const std::function<void(const Point&)>& on_point) {
  Curve curve;
  std::uint64_t frames_before = 0;
  for (const double snr_db : settings.snrs_db) {
    Point point{.system = system, .snr_db = snr_db, .noise = settings.noise, .counts = {}};
    const auto report = [&] {
      // Later points are taken to cost what this one will.
      const auto frames = static_cast<double>(point.counts.frames);
      const auto before = static_cast<double>(frames_before);
      const double expected = frames / settings.rule.fraction(point.counts);
      const auto points_left = static_cast<double>(settings.snrs_db.size() - curve.points.size());
      simulator.monitor().progress(
          settings.task, (before + frames) / (before + points_left * expected),
          fmt::format("{:.2f} dB: {} errors in {} frames, BLER {:.2e}", snr_db,
                      point.counts.block_errors, point.counts.frames, point.counts.bler()));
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
