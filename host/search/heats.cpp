#include "host/search/heats.hpp"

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
constexpr std::size_t kRacesInAClimb = 3;

/// Sorts the designs by a figure that is worked out for each, on all threads.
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

/// Frames go to the codes on which they tell most for their cost.
std::vector<Leg> legs_of(const Contender& contender, double bler) {
  std::vector<Leg> legs;
  double total = 0;
  for (std::size_t index = 0; index < contender.curves.size(); ++index) {
    const Waterfall& curve = contender.curves[index];
    const double slope = curve.slope_at(bler);
    legs.push_back({.snr_db = curve.snr_at(bler),
                    .slope = slope,
                    .share = 1 / slope / std::sqrt(contender.design.patterns[index].edges())});
    total += legs.back().share;
  }
  for (Leg& leg : legs) {
    leg.share /= total;
  }
  return legs;
}

/// A few errors move a curve only part of the way.
Contender moved(Contender contender, const RaceSettings& settings, const Standing& standing) {
  for (std::size_t leg = 0; leg < settings.legs.size(); ++leg) {
    const Counts& counts = standing.counts[leg];
    Waterfall& curve = contender.curves[leg];
    const double before_db = curve.middle_db;
    const double evidence =
        static_cast<double>(counts.block_errors) +
        static_cast<double>(counts.frames) * curve.bler_at(settings.legs[leg].snr_db);
    curve.move_to(settings.legs[leg].snr_db, counts);
    curve.middle_db = std::lerp(before_db, curve.middle_db, evidence / (evidence + 20));
  }
  return contender;
}

}  // namespace

double Heats::information(const Contender& contender, double bler, double frames) {
  return frames * bler / errors_to_resolve(legs_of(contender, bler), 1);
}

bool Heats::is_eligible(const Rival& rival) const {
  return std::ranges::all_of(rival, [&](const System& system) {
    return settings_.allows_edges(system.graph->edges()) && settings_.allows(system.code()) &&
           can_decode(system);
  });
}

RaceSettings Heats::settings_of(const Contender& holder, const Heat& heat,
                                NoiseSource& noise) const {
  constexpr double kLeastHeatErrors = 40;
  constexpr double kFirstErrors = 10;
  std::vector<Leg> legs = legs_of(holder, heat.bler);
  for (Leg& leg : legs) {
    leg.noise = noise.next();
  }
  const double errors = std::max(errors_to_resolve(legs, heat.resolution_db), kLeastHeatErrors);
  return {.legs = std::move(legs),
          .limit = {.max_frames = aligned_above(1.5 * errors / heat.bler),
                    .max_errors = static_cast<std::uint64_t>(errors)},
          .indifference_db = 0.7 * heat.resolution_db,
          .win_sigmas = heat.win_sigmas,
          .places = heat.places,
          .first_frames = std::max(kFirstErrors, errors / 64) / heat.bler,
          .most_frames = heat.most_frames,
          .is_late = [this, heat] { return logbook_.is_past(heat.deadline); }};
}

Rival Heats::rival_of(const Design& design, const Heat& heat) const {
  Rival rival = space_.systems(design);
  const Decoder& decoder = design.decoder;
  if (decoder.precision == Precision::kF32 && decoder.rule != Rule::kSpa &&
      decoder.message_limit == 0) {
    // Eight bits are too coarse for an offset or a scale.
    const bool too_coarse = heat.stand_in == Precision::kI8 && decoder.rule != Rule::kMinSum;
    for (System& system : rival) {
      system.decoder.precision = too_coarse ? Precision::kI16 : heat.stand_in;
      system.decoder.fixed_point = fixed_point_of(system.decoder, system.code().overall_rate());
    }
  }
  return rival;
}

StepOutcome Heats::sow(Step& step, const Design& start, double share) const {
  const double predictions = share * logbook_.budget_predictions() / prediction_work(start);
  const auto runs = static_cast<std::size_t>(std::clamp(std::sqrt(predictions) / 22, 4.0, 96.0));
  const auto moves = static_cast<int>(std::min(predictions / static_cast<double>(runs), 40'000.0));
  const double deadline = logbook_.spent() + 2 * share;
  const StopFlag* const stop = step.simulator.stop();
  const auto is_stopped = [&] { return stop != nullptr && *stop; };
  const std::uint64_t seed = step.dice.bits();

  std::vector<Design> designs(runs);
  sort_by(designs, logbook_.threads(), [&](std::size_t run) {
    designs[run] = anneal(space_, start, settings_, vary_, moves, Dice(seed + run),
                          [&] { return is_stopped() || logbook_.is_past(deadline); });
    return Gauge(designs[run], kUsualWrongBits).snr_db();
  });
  if (is_stopped()) {
    throw Interrupted();
  }
  StepOutcome outcome;
  for (Design& design : designs) {
    outcome.contenders.push_back({.design = std::move(design)});
  }
  return outcome;
}

StepOutcome Heats::locate_first(Step& step, std::vector<Contender> field, double bler) const {
  constexpr double kErrors = 150;
  for (auto first = field.begin(); first != field.end(); first = field.erase(first)) {
    std::vector<Waterfall> curves;
    try {
      for (const System& system : space_.systems(first->design)) {
        curves.push_back(locate(step.simulator, system, bler, step.noise, kErrors));
      }
    } catch (const UnreachableTarget&) {
      continue;
    }
    for (Contender& contender : field) {
      contender.curves = curves;
    }
    break;
  }
  return {.contenders = std::move(field)};
}

StepOutcome Heats::rank(Step& step, std::span<const Contender> field, const Heat& heat) const {
  std::vector<Rival> rivals;
  for (const Contender& contender : field) {
    rivals.push_back(rival_of(contender.design, heat));
  }
  const RaceSettings settings = settings_of(field.front(), heat, step.noise);
  RaceRecord record;
  StepOutcome outcome;
  for (const Standing& standing : race(step.simulator, rivals, settings, record)) {
    outcome.contenders.push_back(moved(field[standing.rival], settings, standing));
  }
  return outcome;
}

std::vector<Design> Heats::propose(Step& step, const Design& design, double frames,
                                   const std::unordered_set<std::size_t>& losers) const {
  // The surrogate gets about a sixth of the time that the races will take.
  const double affordable = logbook_.budget_predictions() * frames / logbook_.budget_frames() /
                            prediction_work(design) / 6;
  const auto count = static_cast<int>(std::clamp(affordable, 24.0, 200.0));
  std::unordered_set<std::size_t> drawn{design.fingerprint()};
  std::vector<Design> designs;
  std::vector<double> luck;
  for (int draw = 0; draw < count; ++draw) {
    Design next = space_.neighbour(design, vary_, step.dice);
    while (step.dice.chance(0.3)) {
      next = space_.neighbour(next, vary_, step.dice);
    }
    if (const std::size_t print = next.fingerprint(); !losers.contains(print) &&
                                                      drawn.insert(print).second &&
                                                      excess_edges(next, settings_) == 0) {
      designs.push_back(std::move(next));
      luck.push_back(-std::log(-std::log(step.dice.unit())));
    }
  }
  // With Gumbel noise on each loss, the order is a draw with odds exp(-loss / doubt). The shorter
  // the code, the more the surrogate misleads.
  double doubt_db = 0;
  for (const BlockPattern& pattern : design.patterns) {
    doubt_db += 0.5 / std::sqrt(pattern.n()) / static_cast<double>(design.patterns.size());
  }
  const Gauge gauge(design, kUsualWrongBits);
  sort_by(designs, logbook_.threads(), [&](std::size_t index) {
    return gauge.loss_db(designs[index]) - doubt_db * luck[index];
  });
  return designs;
}

StepOutcome Heats::climb(Step& step, const Contender& climber, const Heat& heat,
                         const std::unordered_set<std::size_t>& losers) const {
  RaceSettings settings = settings_of(climber, heat, step.noise);
  const std::vector<Design> proposals =
      propose(step, climber.design, 3 * static_cast<double>(settings.limit.max_frames), losers);
  const Rival holder = rival_of(climber.design, heat);
  StepOutcome outcome{.contenders = {climber}};
  RaceRecord record;
  auto next = proposals.begin();
  for (std::size_t races = 0; races < kRacesInAClimb && next != proposals.end(); ++races) {
    std::vector<Rival> rivals{holder};
    std::vector<const Design*> designs{&climber.design};
    for (; next != proposals.end() && rivals.size() <= kChallengersInARace; ++next) {
      if (Rival rival = rival_of(*next, heat); is_eligible(rival)) {
        rivals.push_back(std::move(rival));
        designs.push_back(&*next);
      }
    }
    outcome.candidates += rivals.size() - 1;
    settings.most_frames = heat.most_frames - static_cast<double>(step.simulator.frames());
    const std::vector<Standing> standings = race(step.simulator, rivals, settings, record);
    for (const Standing& standing : standings) {
      // One that only may be behind gets another chance, in a finer race.
      if (standing.deficit_db.value > 2.5 * standing.deficit_db.sigma) {
        outcome.losers.push_back(designs[standing.rival]->fingerprint());
      }
    }
    const Standing& best = standings.front();
    outcome.contenders = {
        moved({.design = *designs[best.rival], .curves = climber.curves}, settings, best)};
    if (best.rival != 0) {
      break;
    }
  }
  return outcome;
}

}  // namespace spat
