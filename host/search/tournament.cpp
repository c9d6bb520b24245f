#include "host/search/tournament.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "spat/error.hpp"

namespace spat {
namespace {

// Stages, as shares of the budget. Min-sum is dearer to predict, and cheaper to simulate.
constexpr double kSowingForSpa = 0.08;
constexpr double kSowingForMinSum = 0.22;
constexpr double kLastRound = 0.62;
constexpr double kEndOfEightBits = 0.7;
constexpr double kStartOfFinal = 0.87;
constexpr double kMostForARanking = 0.06;

// A larger budget buys more races, finer ones, more climbers, and a BLER nearer to the target.
// These scale with roots of Heats::information(), which is some 2e7 for two minutes on two cores.
// That gives races from 0.017 dB at a BLER of 0.05 to 0.013 dB at 0.004, and six climbers.
constexpr double kFirstBler = 0.05;
constexpr double kLastBlerFactor = 1.2;
constexpr double kResolutionFactor = 1.2;
constexpr double kClimbersDivisor = 11;
constexpr double kMostClimbers = 16;

constexpr std::size_t kTrailFinalists = 5;
constexpr std::size_t kMostSteps = 200;

void drop_twins(std::vector<Contender>& field) {
  std::unordered_set<std::size_t> seen;
  std::erase_if(field, [&](const Contender& contender) {
    return !seen.insert(contender.design.fingerprint()).second;
  });
}

}  // namespace

Tournament::Tournament(const Space& space, const SearchSettings& settings, Vary vary,
                       Logbook& logbook, std::string_view task)
    : space_(space),
      settings_(settings),
      logbook_(logbook),
      heats_(space, settings, vary, logbook),
      task_(task) {}

double Tournament::stage() const {
  return std::min((logbook_.spent() - from_) / (until_ - from_), 1.0);
}

double Tournament::frames_until(double end) const {
  return std::max(end - stage(), 0.0) * (until_ - from_) * logbook_.budget_frames();
}

double Tournament::target_bler(const Contender& contender) const {
  return settings_.objective == Objective::kBler
             ? std::clamp(contender.curves.front().bler_at(settings_.snrs_db.front()), 1e-12, 0.95)
             : settings_.target_bler;
}

Heat Tournament::heat_for(const Contender& contender) const {
  const double frames = std::max((until_ - from_) * logbook_.budget_frames(), 1.0);
  const double first = std::max(kFirstBler, target_bler(contender));
  const double last =
      std::clamp(kLastBlerFactor / std::cbrt(Heats::information(contender, first, frames)),
                 target_bler(contender), first);
  const double along = std::min(stage() / kStartOfFinal, 1.0);
  const double bler = first * std::pow(last / first, along);
  return {.bler = bler,
          .resolution_db = kResolutionFactor * std::pow(0.5, along) /
                           std::pow(Heats::information(contender, bler, frames), 0.25),
          .most_frames = frames_until(kStartOfFinal),
          .deadline = std::lerp(from_, until_, (kStartOfFinal + 1) / 2),
          .stand_in = stage() < kEndOfEightBits ? Precision::kI8 : Precision::kI16,
          .win_sigmas = 0.7};
}

void Tournament::follow(const Contender& leader) {
  leader_ = leader;
  const bool by_bler = settings_.objective == Objective::kBler;
  double score = 0;
  for (const Waterfall& curve : leader.curves) {
    score +=
        (by_bler ? curve.bler_at(settings_.snrs_db.front()) : curve.snr_at(settings_.target_bler)) /
        static_cast<double>(leader.curves.size());
  }
  if (static_cast<double>(steps_.size()) <= stage() * kMostSteps) {
    steps_.push_back({.frames = logbook_.frames(), .score = score});
  }
  logbook_.simulator().monitor().progress(
      task_, std::min(logbook_.spent(), 1.0),
      fmt::format(
          "{} patterns, {}", logbook_.candidates(),
          by_bler ? fmt::format("BLER near {:.1e}", score) : fmt::format("near {:.2f} dB", score)));
}

std::vector<Contender> Tournament::take(const std::function<StepOutcome(Step&)>& step) {
  StepOutcome outcome = logbook_.step(start_, step);
  losers_.insert(outcome.losers.begin(), outcome.losers.end());
  return std::move(outcome.contenders);
}

std::vector<Contender> Tournament::draw_field(std::span<const Design> guests) {
  const double sowing = start_.decoder.rule == Rule::kSpa ? kSowingForSpa : kSowingForMinSum;
  std::vector<Contender> field =
      take([&](Step& step) { return heats_.sow(step, start_, sowing * (until_ - from_)); });
  for (const Design& design : guests) {
    field.push_back({.design = design});
  }
  field.push_back({.design = start_});
  drop_twins(field);
  const auto edges = [](const Contender& contender) {
    return contender.design.patterns.front().edges();
  };
  if (const int least = edges(std::ranges::min(field, {}, edges)); !settings_.allows_edges(least)) {
    throw InputError(fmt::format(
        "no pattern within --max-edges {} was found, and the least had {}; raise it, or vary more",
        settings_.max_edges, least));
  }
  std::erase_if(field, [&](const Contender& contender) {
    return !heats_.is_eligible(space_.systems(contender.design));
  });
  field = take([&](Step& step) {
    StepOutcome outcome =
        heats_.locate_first(step, field, std::max(kFirstBler / 2, settings_.target_bler));
    outcome.candidates = field.size();
    return outcome;
  });
  if (field.empty()) {
    throw UnreachableTarget(
        fmt::format("the target BLER of {:g} cannot be reached: no pattern was found that decodes; "
                    "send more bits, use more iterations, or allow more with --vary{}",
                    settings_.target_bler, settings_.max_edges != 0 ? " or --max-edges" : ""));
  }
  return field;
}

std::vector<Contender> Tournament::rank(std::vector<Contender> field, const Heat& heat) {
  drop_twins(field);
  field = take([&](Step& step) { return heats_.rank(step, field, heat); });
  field.resize(std::min(field.size(), heat.places));
  follow(field.front());
  return field;
}

std::vector<Contender> Tournament::climb(Contender& climber, double end) {
  // A small space runs out of neighbours, and a race may not fit in what is left.
  constexpr int kMostIdleSteps = 5;
  const double begin = stage();
  const bool leads = leader_ && leader_->design.fingerprint() == climber.design.fingerprint();
  std::vector<Contender> trail;
  for (int idle = 0; stage() < end && idle < kMostIdleSteps;) {
    const std::uint64_t frames_before = logbook_.frames();
    Contender next = take([&](Step& step) {
                       return heats_.climb(step, climber, heat_for(climber), losers_);
                     }).front();
    idle = logbook_.frames() == frames_before ? idle + 1 : 0;
    if ((stage() - begin) * kTrailFinalists >
        static_cast<double>(trail.size() + 1) * (end - begin)) {
      trail.push_back(climber);
    }
    climber = std::move(next);
    follow(leads ? climber : leader_.value_or(climber));
  }
  return trail;
}

void Tournament::hold_final(std::vector<Contender> field, std::span<const Design> guests) {
  // Fewer errors than this, for about three rivals, would leave the final to chance.
  constexpr double kErrors = 3 * 150;
  constexpr double kFinestDb = 0.002;
  const std::vector<Waterfall> curves = field.front().curves;
  for (const Design& design : guests) {
    field.push_back({.design = design, .curves = curves});
  }
  field.insert(field.begin(), {.design = start_, .curves = curves});
  std::erase_if(field, [&](const Contender& contender) {
    return !heats_.is_eligible(space_.systems(contender.design));
  });
  const double frames = frames_until(1);
  if (frames * kFirstBler < kErrors / 2) {
    // The start would win for lack of evidence. The gain's measurement checks the leader anyway.
    return;
  }
  rank(field, {.bler = std::max(target_bler(field.front()), std::min(kErrors / frames, kFirstBler)),
               .resolution_db = kFinestDb,
               .most_frames = frames,
               .deadline = until_,
               .win_sigmas = 2});
}

void Tournament::run(const Design& start, std::span<const Design> guests, double until) {
  start_ = start;
  from_ = std::min(logbook_.spent(), until - 1e-6);
  until_ = until;
  std::vector<Contender> field = draw_field(guests);
  const auto thin_to = [&](std::size_t places) {
    Heat heat = heat_for(field.front());
    // Starts differ in their slopes far more than neighbours do.
    heat.bler = std::max(heat.bler / 4, target_bler(field.front()));
    heat.places = places;
    heat.resolution_db *= 0.7;
    heat.most_frames = std::min(heat.most_frames, frames_until(stage() + kMostForARanking));
    heat.win_sigmas = 0;
    std::vector<Contender> all = field;
    field = rank(std::move(field), heat);
    return all;
  };
  const double information = Heats::information(field.front(), kFirstBler, frames_until(1));
  thin_to(static_cast<std::size_t>(
      std::clamp(std::pow(information, 0.25) / kClimbersDivisor, 2.0, kMostClimbers)));

  std::vector<Contender> reserve;
  while (field.size() > 1) {
    const double rounds = std::ceil(std::log2(field.size()));
    const double round = std::max(kLastRound - stage(), 0.0) / rounds;
    const double begin = stage();
    for (std::size_t index = 0; index < field.size(); ++index) {
      climb(field[index],
            begin + round * static_cast<double>(index + 1) / static_cast<double>(field.size()));
    }
    reserve = thin_to((field.size() + 1) / 2);
  }
  std::ranges::move(climb(field.front(), kStartOfFinal), std::back_inserter(reserve));
  std::ranges::move(reserve, std::back_inserter(field));
  hold_final(std::move(field), guests);
}

}  // namespace spat
