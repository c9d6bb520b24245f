#include "spat/floor.hpp"

#include <algorithm>
#include <map>

#include "host/montecarlo/importance/curves.hpp"
#include "host/montecarlo/importance/parallel.hpp"
#include "host/montecarlo/importance/set_finder.hpp"

namespace spat {
namespace {

using importance::Failure;
using importance::FailureTrace;

constexpr std::size_t kDraws = 2000;
constexpr std::size_t kListedSets = 100;
constexpr std::size_t kSetsWithFrames = 20;

/// Failures of the floor, drawn evenly by their weights, with the share that each stands for.
std::vector<std::pair<SimulatedFrames, double>> draw_failures(
    std::span<const importance::Round> rounds) {
  double sum = 0;
  for (const importance::Round& round : rounds) {
    for (const Failure& failure : round.failures) {
      sum += round.emphasis * failure.weight * failure.floor_share;
    }
  }
  std::vector<std::pair<SimulatedFrames, double>> drawn;
  double below = 0.5;
  for (const importance::Round& round : sum > 0 ? rounds : rounds.first(0)) {
    for (const Failure& failure : round.failures) {
      const double before = std::floor(below);
      below += round.emphasis * failure.weight * failure.floor_share / sum * kDraws;
      if (std::floor(below) > before) {
        drawn.emplace_back(failure.frame, (std::floor(below) - before) / kDraws);
      }
    }
  }
  return drawn;
}

std::vector<FailureTrace> traces_of(const Simulator& simulator,
                                    const importance::Geometry& geometry,
                                    std::span<const SimulatedFrames> frames) {
  std::vector<FailureTrace> traces(frames.size());
  importance::in_parts(
      simulator, frames.size(), [&](std::size_t, std::size_t first, std::size_t end) {
        cpu::Inspector inspector(geometry.system());
        std::ranges::move(trace_failures(geometry, inspector, frames.subspan(first, end - first),
                                         simulator.stop()),
                          &traces[first]);
      });
  return traces;
}

/// Those that differ, and lie in the decoder's graph.
int count_rotations(const importance::Geometry& geometry, const std::vector<int>& positions) {
  int count = 0;
  for (int by = 0; by < geometry.period(); ++by) {
    std::vector<int> rotated(positions.size());
    std::ranges::transform(positions, rotated.begin(),
                           [&](int position) { return geometry.rotated(position, by); });
    std::ranges::sort(rotated);
    if (by != 0 && rotated == positions) {
      break;
    }
    const auto is_kept = [&](int position) { return geometry.graph().variable_at[position] >= 0; };
    count += std::ranges::all_of(rotated, is_kept) ? 1 : 0;
  }
  return count;
}

void sort_failures(const Simulator& simulator, const importance::Sampler& sampler, Floor& floor) {
  const importance::Geometry& geometry = sampler.geometry();
  const auto drawn = draw_failures(sampler.counted_rounds());
  std::vector<SimulatedFrames> frames(drawn.size());
  std::ranges::transform(drawn, frames.begin(), [](const auto& one) { return one.first; });
  const std::vector<FailureTrace> traces = traces_of(simulator, geometry, frames);

  struct Group {
    std::size_t example = 0;
    double share = 0;
  };
  std::map<std::pair<std::uint64_t, int>, Group> by_set;
  for (std::size_t index = 0; index < traces.size(); ++index) {
    if (const FailureTrace& trace = traces[index]; !trace.trapped.empty()) {
      Group& group = by_set
                         .try_emplace({geometry.class_of(trace.trapped), trace.unsatisfied},
                                      Group{.example = index})
                         .first->second;
      group.share += drawn[index].second;
      group.example = traces[group.example].ends_wrong ? group.example : index;
    }
  }
  std::vector<Group> groups(by_set.size());
  std::ranges::transform(by_set, groups.begin(), [](const auto& entry) { return entry.second; });
  std::ranges::stable_sort(groups, std::greater(), &Group::share);

  std::map<std::pair<int, int>, TrappingClass> classes;
  for (const auto [example, share] : groups) {
    const FailureTrace& trace = traces[example];
    TrappingSet set{.positions = trace.trapped,
                    .unsatisfied = trace.unsatisfied,
                    .rotations = count_rotations(geometry, trace.trapped),
                    .share = share};
    const auto bits = static_cast<int>(set.positions.size());
    TrappingClass& kind = classes[{bits, set.unsatisfied}];
    kind = {.bits = bits,
            .unsatisfied = set.unsatisfied,
            .sets = kind.sets + set.rotations,
            .share = kind.share + share};
    if (const SimulatedFrames& frame = frames[example];
        floor.sets.size() < kSetsWithFrames && trace.ends_wrong) {
      set.frame = draw_frames(geometry.system(), frame.snr_db, frame.noise, {&frame.first, 1}, {},
                              frame.bias)
                      .front();
    }
    if (floor.sets.size() < kListedSets) {
      floor.sets.push_back(std::move(set));
    }
  }
  for (const auto& [key, kind] : classes) {
    floor.classes.push_back(kind);
  }
  std::ranges::stable_sort(floor.classes, std::greater(), &TrappingClass::share);
}

}  // namespace

Floor analyse_floor(Simulator& simulator, const System& system, const CurveSettings& settings,
                    const std::function<void(const Point&)>& on_point) {
  importance::Sampler sampler(simulator, system, settings.noise);
  sampler.always_weigh_at(settings.snrs_db.empty() ? NAN : settings.snrs_db.back());
  const importance::Symmetry& symmetry = sampler.geometry().symmetry();
  Floor floor{.curve = sample_curve(sampler, settings, on_point),
              .period = symmetry.is_by_blocks() ? symmetry.period : 1};
  try {
    if (!floor.curve.interrupted) {
      sort_failures(simulator, sampler, floor);
    }
    // Beside a bound, the failures that were missed may outweigh all that were seen.
    if (!floor.curve.points.empty() &&
        !floor.curve.points.back().weighted.value_or(WeightedBler()).is_reliable()) {
      std::ranges::for_each(floor.sets, [](TrappingSet& set) { set.share = NAN; });
      std::ranges::for_each(floor.classes, [](TrappingClass& kind) { kind.share = NAN; });
    }
  } catch (const Interrupted&) {
    floor.curve.interrupted = true;
  }
  return floor;
}

}  // namespace spat
