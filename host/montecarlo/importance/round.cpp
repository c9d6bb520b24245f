#include "host/montecarlo/importance/round.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/montecarlo/failure_log.hpp"
#include "host/montecarlo/importance/parallel.hpp"

namespace spat::importance {

double lot_of(const SimulatedFrames& frame, std::uint64_t purpose) {
  return (philox::high(philox::mix(frame.noise.seed + frame.first + (purpose << 40U))) + 0.5) *
         0x1p-32;
}

namespace {

/// Priority sampling (Duffield, Lund and Thorup): a failure is kept if its priority, which is its
/// bound over its lot, passes this. That is unbiased.
double threshold_for(std::vector<double> priorities, double least, std::size_t most) {
  std::ranges::sort(priorities, std::greater());
  const auto keeping = [&](std::size_t count) {
    return count < priorities.size() ? priorities[count] : 0;
  };
  // Light failures matter little to the sum, but the sets are fitted to them too.
  return std::clamp(least, keeping(most), keeping(most / 2));
}

/// The failures that can be weighed in about a tenth of the time that so many frames take. A short
/// code gets more, since thinning would otherwise add more variance than its frames do.
std::size_t affordable(const Geometry& geometry, const Mixture& mixture, std::uint64_t frames) {
  // In the time of one edge update in f32, which is about that of three pushes under one rotation.
  double work = 100.0 * geometry.length();
  for (const PushedSet& set : mixture.sets ? mixture.sets->sets : std::vector<PushedSet>()) {
    work += (set.pushes + 8) * std::max(set.rotations, 16U) / 3.0;
  }
  const System& system = geometry.system();
  const double frame_work =
      system.work_per_frame() / (system.decoder.precision == Precision::kF32 ? 1 : 2);
  return 400 + std::min<std::size_t>(frames / 200, 8000) +
         static_cast<std::size_t>(0.1 * static_cast<double>(frames) * frame_work / work);
}

/// One thread's part of the failures.
class Scales {
 public:
  Scales(const Geometry& geometry, const Tilts& tilts, const Mixture& mixture,
         const KnownSets& known, int recent_round)
      : geometry_(geometry),
        known_(known),
        weigher_(geometry, tilts, mixture),
        set_share_(mixture.set_share),
        noise_part_(mixture.noise_part),
        recent_round_(recent_round) {}

  Failure weigh(const SimulatedFrames& frame, double stands_for, Lessons& lessons) {
    weigher_.draw(frame);
    weigher_.prepare_sets();
    const std::span<const double> all = weigher_.set_ratios();
    const auto ratios = all.first(std::min(all.size(), known_.sets().size()));
    const double of_noise_sets = std::reduce(all.begin() + std::ssize(ratios), all.end());
    const double of_tilts = weigher_.tilts_ratio();
    double of_sets = 0;
    double of_earlier = 0;
    for (std::size_t set = 0; set < ratios.size(); ++set) {
      of_sets += ratios[set];
      of_earlier += known_.round_of(set) < recent_round_ ? ratios[set] : 0;
    }
    const double of_blind = of_tilts + of_noise_sets;
    const double own = 1 / (of_blind + of_sets);
    const double sets_ratio = ratios.empty() ? 0 : of_sets / (set_share_ * (1 - noise_part_));
    Failure failure{
        .frame = frame,
        .is_from_known_set = weigher_.is_from_first_sets(ratios.size()),
        .weight = stands_for * own,
        .own_weight = own,
        .blind_weight = 1 / of_blind,
        .earlier_weight = 1 / (of_blind + of_earlier),
        .floor_share = sets_ratio / (sets_ratio + of_tilts / (1 - set_share_)),
        .sets_ratio = sets_ratio,
        .noise_sets_ratio = of_noise_sets == 0 ? 0 : of_noise_sets / (set_share_ * noise_part_)};
    std::ranges::copy(weigher_.log_ratios(), failure.log_ratios.begin());
    lessons.masses.resize(ratios.size());
    for (std::size_t set = 0; set < ratios.size(); ++set) {
      lessons.masses[set] += failure.weight * ratios[set] * own;
    }
    if (const auto best = std::ranges::max_element(ratios);
        best != ratios.end() && *best * own > 0.1) {
      add_evidence(best - ratios.begin(), failure.weight * *best * own, lessons);
    }
    return failure;
  }

 private:
  void add_evidence(std::size_t set, double weight, Lessons& lessons) const {
    SetEvidence& evidence =
        lessons.evidence.emplace_back(SetEvidence{.set = set, .weight = weight});
    const std::vector<Member>& members = known_.sets()[set].members;
    const int rotation = weigher_.best_rotation(set);
    std::vector<int> pushed;
    for (std::size_t member = 0; member < members.size(); ++member) {
      const int position = geometry_.rotated(members[member].position, rotation);
      const bool is_pushed = geometry_.takes_push(members, member);
      evidence.strengths.push_back(is_pushed ? weigher_.strength_at(position) : NAN);
      if (is_pushed) {
        pushed.push_back(position);
      }
    }
    const ByTilt<double> inside = weigher_.log_ratios_at(pushed);
    for (int tilt = 0; tilt < kTilts; ++tilt) {
      lessons.background_fit[tilt] += weight * (weigher_.log_ratios()[tilt] - inside[tilt]);
    }
  }

  const Geometry& geometry_;
  const KnownSets& known_;
  Weigher weigher_;
  double set_share_;
  double noise_part_;
  int recent_round_;
};

}  // namespace

std::vector<SimulatedFrames> StratumRunner::run(double snr_db, std::span<const Stratum> strata) {
  std::vector<FailureLog> logs;
  std::vector<FailureLog::Goal> goals;
  logs.reserve(strata.size());
  goals.reserve(strata.size());
  for (const auto& [bias, frames] : strata) {
    goals.push_back(
        {.log = &logs.emplace_back(system_, snr_db, next_noise(), bias), .frames = frames});
  }
  FailureLog::extend(simulator_, goals, [&] {
    on_batch();
    return true;
  });
  std::vector<SimulatedFrames> failures;
  for (const auto [log, frames] : goals) {
    for (const std::uint64_t frame : log->below(frames)) {
      failures.push_back({.snr_db = snr_db,
                          .noise = log->series().noise,
                          .first = frame,
                          .bias = log->series().bias});
    }
  }
  return failures;
}

std::pair<std::vector<Failure>, Lessons> weigh(const Simulator& simulator, const Geometry& geometry,
                                               const Tilts& tilts, const Mixture& mixture,
                                               const KnownSets& known,
                                               std::span<const SimulatedFrames> frames,
                                               WeighingSettings settings) {
  std::vector<double> bounds(frames.size());
  // The failures of the known sets, in group 1, are thinned out apart from the others. So they
  // cannot crowd out the light failures that show what those sets miss.
  std::vector<std::uint8_t> groups(frames.size());
  in_parts(simulator, frames.size(), [&](std::size_t /*part*/, std::size_t first, std::size_t end) {
    Weigher weigher(geometry, tilts, mixture);
    for (std::size_t index = first; index < end; ++index) {
      throw_if_set(simulator.stop());
      weigher.draw(frames[index]);
      bounds[index] = 1 / (weigher.tilts_ratio() + weigher.own_ratio());
      groups[index] = weigher.is_from_first_sets(known.sets().size()) ? 1 : 0;
    }
  });
  std::array<std::vector<double>, 2> priorities;
  for (std::size_t index = 0; index < frames.size(); ++index) {
    priorities.at(groups[index]).push_back(bounds[index] / lot_of(frames[index]));
  }
  const std::size_t most = affordable(geometry, mixture, settings.frames);
  const std::array thresholds{threshold_for(priorities[0], settings.least_weight, most),
                              threshold_for(priorities[1], settings.least_weight, most)};
  const auto threshold_of = [&](std::size_t index) { return thresholds.at(groups[index]); };
  std::vector<std::size_t> kept;
  for (std::size_t index = 0; index < frames.size(); ++index) {
    if (bounds[index] / lot_of(frames[index]) > threshold_of(index)) {
      kept.push_back(index);
    }
  }

  std::vector<Failure> failures(kept.size());
  std::array<Lessons, kParts> parts;
  in_parts(simulator, kept.size(), [&](std::size_t part, std::size_t first, std::size_t end) {
    Scales scales(geometry, tilts, mixture, known, settings.recent_round);
    for (std::size_t index = first; index < end; ++index) {
      throw_if_set(simulator.stop());
      failures[index] = scales.weigh(frames[kept[index]],
                                     std::max(threshold_of(kept[index]) / bounds[kept[index]], 1.0),
                                     parts.at(part));
    }
  });
  Lessons all{.masses = std::vector<double>(mixture.sets ? known.sets().size() : 0)};
  for (Lessons& part : parts) {
    std::ranges::transform(part.masses, all.masses, all.masses.begin(), std::plus());
    std::ranges::transform(part.background_fit, all.background_fit, all.background_fit.begin(),
                           std::plus());
    std::ranges::move(part.evidence, std::back_inserter(all.evidence));
  }
  return {std::move(failures), std::move(all)};
}

}  // namespace spat::importance
