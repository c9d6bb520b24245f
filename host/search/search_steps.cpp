#include "host/search/search_steps.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/search/annealing.hpp"
#include "host/search/peeling.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

constexpr double kUsualWrongBits = 0.1;
constexpr std::size_t kChallengersInARace = 6;
constexpr std::size_t kRacesInAStep = 3;

/// Frames go to the codes on which they tell most for their cost.
std::vector<TestPoint> test_points_of(const Candidate& candidate, double bler) {
  std::vector<TestPoint> points;
  double total = 0;
  for (std::size_t index = 0; index < candidate.curves.size(); ++index) {
    const Waterfall& curve = candidate.curves[index];
    const double slope = curve.slope_at(bler);
    const std::vector<BlockPattern>& patterns = candidate.design.patterns;
    const int edges = patterns[index * patterns.size() / candidate.curves.size()].edges();
    points.push_back(
        {.snr_db = curve.snr_at(bler), .slope = slope, .share = 1 / slope / std::sqrt(edges)});
    total += points.back().share;
  }
  for (TestPoint& point : points) {
    point.share /= total;
  }
  return points;
}

/// A few errors move a curve only part of the way.
Candidate moved(Candidate candidate, const RaceSettings& settings, const RaceResult& result) {
  for (std::size_t point = 0; point < settings.points.size(); ++point) {
    const Counts& counts = result.counts[point];
    Waterfall& curve = candidate.curves[point];
    const double before_db = curve.middle_db;
    const double evidence =
        static_cast<double>(counts.block_errors) +
        static_cast<double>(counts.frames) * curve.bler_at(settings.points[point].snr_db);
    curve.move_to(settings.points[point].snr_db, counts);
    curve.middle_db = std::lerp(before_db, curve.middle_db, evidence / (evidence + 20));
  }
  return candidate;
}

}  // namespace

void sort_by(std::vector<Design>& designs, int threads,
             const std::function<double(std::size_t)>& figure) {
  std::vector<std::pair<double, std::size_t>> order(designs.size());
  tbb::task_arena(threads).execute([&] {
    tbb::parallel_for(std::size_t{0}, designs.size(),
                      [&](std::size_t index) { order[index] = {figure(index), index}; });
  });
  std::ranges::sort(order);
  std::vector<Design> sorted;
  sorted.reserve(order.size());
  for (const auto& [value, index] : order) {
    sorted.push_back(std::move(designs[index]));
  }
  designs = std::move(sorted);
}

double SearchSteps::information(const Candidate& candidate, double bler, double frames) const {
  return frames * errors_per_frame(bler) / errors_to_resolve(test_points_of(candidate, bler), 1);
}

double SearchSteps::errors_per_frame(double bler) const {
  return tilts_ ? TiltedChannel::errors_per_frame(bler) : bler;
}

bool SearchSteps::is_eligible(const Design& design, const Rival& rival) const {
  return space_.excess_edges(design, settings_) == 0 &&
         std::ranges::all_of(rival, [&](const System& system) {
           return settings_.allows_edges(system.graph->edges()) &&
                  settings_.allows(system.code()) && can_decode(system);
         });
}

RaceSettings SearchSteps::settings_of(const Candidate& incumbent, const Rival& systems,
                                      const RacePlan& plan, NoiseSource& noise) const {
  constexpr double kLeastRaceErrors = 40;
  constexpr double kOpeningErrors = 10;
  std::vector<TestPoint> points = test_points_of(incumbent, plan.bler);
  for (std::size_t index = 0; index < points.size(); ++index) {
    TestPoint& point = points[index];
    point.noise = noise.next();
    point.tilted = tilts_ ? TiltedChannel::at(systems[index], point.snr_db, plan.bler) : nullptr;
  }
  const double yield = errors_per_frame(plan.bler);
  const double errors = std::max(errors_to_resolve(points, plan.resolution_db), kLeastRaceErrors);
  return {.points = std::move(points),
          .limit = {.max_frames = aligned_above(1.5 * errors / yield),
                    .max_errors = static_cast<std::uint64_t>(errors)},
          .indifference_db = 0.7 * plan.resolution_db,
          .win_sigmas = plan.win_sigmas,
          .places = plan.places,
          .first_frames = std::max(kOpeningErrors, errors / 64) / yield,
          .most_frames = plan.most_frames,
          .is_late = [this, plan] { return journal_.is_past(plan.deadline); }};
}

Rival SearchSteps::rival_of(const Design& design, const RacePlan& plan) const {
  Rival rival = space_.systems(design);
  const Decoder& decoder = design.decoder;
  if (decoder.precision == Precision::kF32 && traits_of(decoder.rule).has_narrow_precisions &&
      decoder.message_limit == 0) {
    // Eight bits are too coarse for an offset or a scale.
    const bool too_coarse =
        plan.stand_in == Precision::kI8 && traits_of(decoder.rule).correction != Correction::kNone;
    for (System& system : rival) {
      system.decoder.precision = too_coarse ? Precision::kI16 : plan.stand_in;
      system.decoder.fixed_point = fixed_point_of(system.decoder, system.code().overall_rate());
    }
  }
  return rival;
}

StepOutcome SearchSteps::anneal_starts(Step& step, const Design& start, double share) const {
  const double predictions = share * journal_.budget_predictions() / prediction_work(space_, start);
  const auto runs = static_cast<std::size_t>(std::clamp(std::sqrt(predictions) / 22, 4.0, 96.0));
  const auto moves = static_cast<int>(std::min(predictions / static_cast<double>(runs), 40'000.0));
  const double deadline = journal_.spent() + 2 * share;
  const StopFlag* const stop = step.simulator.stop();
  const auto is_stopped = [&] { return stop != nullptr && *stop; };
  const std::uint64_t seed = step.rng.bits();

  std::vector<Design> designs(runs);
  sort_by(designs, journal_.threads(), [&](std::size_t run) {
    designs[run] = anneal(space_, start, settings_, vary_, moves, Rng(seed + run),
                          [&] { return is_stopped() || journal_.is_past(deadline); });
    return LossPredictor(space_, designs[run], kUsualWrongBits).snr_db();
  });
  if (is_stopped()) {
    throw Interrupted();
  }
  StepOutcome outcome;
  for (Design& design : designs) {
    outcome.ranking.push_back({.design = std::move(design)});
  }
  return outcome;
}

StepOutcome SearchSteps::locate_first(Step& step, std::vector<Candidate> pool, double bler) const {
  constexpr double kErrors = 150;
  for (auto first = pool.begin(); first != pool.end(); first = pool.erase(first)) {
    std::vector<Waterfall> curves;
    try {
      for (const System& system : space_.systems(first->design)) {
        curves.push_back(locate(step.simulator, system, bler, step.noise, kErrors));
      }
    } catch (const UnreachableTarget&) {
      continue;
    }
    for (Candidate& candidate : pool) {
      candidate.curves = curves;
    }
    break;
  }
  return {.ranking = std::move(pool)};
}

StepOutcome SearchSteps::rank(Step& step, std::span<const Candidate> pool,
                              const RacePlan& plan) const {
  std::vector<Rival> rivals;
  for (const Candidate& candidate : pool) {
    rivals.push_back(rival_of(candidate.design, plan));
  }
  const RaceSettings settings = settings_of(pool.front(), rivals.front(), plan, step.noise);
  RaceRecord record;
  StepOutcome outcome;
  for (const RaceResult& result : race(step.simulator, rivals, settings, record)) {
    outcome.ranking.push_back(moved(pool[result.rival], settings, result));
  }
  return outcome;
}

std::vector<Design> SearchSteps::propose(Step& step, const Design& design, double frames,
                                         const std::unordered_set<std::size_t>& losers) const {
  // The surrogate gets about a sixth of the time that the races will take.
  const double affordable = journal_.budget_predictions() * frames / journal_.budget_frames() /
                            prediction_work(space_, design) / 6;
  const auto count = static_cast<int>(std::clamp(affordable, 24.0, 200.0));
  std::unordered_set<std::size_t> drawn{design.fingerprint()};
  std::vector<Design> designs;
  std::vector<double> gumbel;
  for (int draw = 0; draw < count; ++draw) {
    Design next = space_.neighbour(design, vary_, step.rng);
    while (step.rng.chance(0.3)) {
      next = space_.neighbour(next, vary_, step.rng);
    }
    space_.complete(next, step.rng);
    if (const std::size_t print = next.fingerprint(); !losers.contains(print) &&
                                                      drawn.insert(print).second &&
                                                      space_.excess_edges(next, settings_) == 0) {
      designs.push_back(std::move(next));
      gumbel.push_back(-std::log(-std::log(step.rng.unit())));
    }
  }
  // With Gumbel noise on each loss, the order is a draw with odds exp(-loss / temperature). The
  // shorter the code, the more the surrogate misleads.
  double temperature_db = 0;
  for (const BlockPattern& pattern : design.patterns) {
    temperature_db += 0.5 / std::sqrt(pattern.n()) / static_cast<double>(design.patterns.size());
  }
  const LossPredictor predictor(space_, design, kUsualWrongBits);
  sort_by(designs, journal_.threads(), [&](std::size_t index) {
    return predictor.loss_db(designs[index]) - temperature_db * gumbel[index];
  });
  return designs;
}

StepOutcome SearchSteps::local_search(Step& step, const Candidate& current, const RacePlan& plan,
                                      const std::unordered_set<std::size_t>& losers) const {
  const Rival incumbent = rival_of(current.design, plan);
  RaceSettings settings = settings_of(current, incumbent, plan, step.noise);
  const std::vector<Design> proposals =
      propose(step, current.design, 3 * static_cast<double>(settings.limit.max_frames), losers);
  StepOutcome outcome{.ranking = {current}};
  RaceRecord record;
  auto next = proposals.begin();
  for (std::size_t races = 0; races < kRacesInAStep && next != proposals.end(); ++races) {
    std::vector<Rival> rivals{incumbent};
    std::vector<const Design*> designs{&current.design};
    for (; next != proposals.end() && rivals.size() <= kChallengersInARace; ++next) {
      if (Rival rival = rival_of(*next, plan); is_eligible(*next, rival)) {
        rivals.push_back(std::move(rival));
        designs.push_back(&*next);
      }
    }
    outcome.candidates += rivals.size() - 1;
    settings.most_frames = plan.most_frames - static_cast<double>(step.simulator.frames());
    const std::vector<RaceResult> results = race(step.simulator, rivals, settings, record);
    for (const RaceResult& result : results) {
      // One that only may be behind gets another chance, in a finer race.
      if (result.deficit_db.value > 2.5 * result.deficit_db.sigma) {
        outcome.losers.push_back(designs[result.rival]->fingerprint());
      }
    }
    const RaceResult& best = results.front();
    outcome.ranking = {
        moved({.design = *designs[best.rival], .curves = current.curves}, settings, best)};
    if (best.rival != 0) {
      break;
    }
  }
  return outcome;
}

}  // namespace spat
