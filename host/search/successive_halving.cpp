#include "host/search/successive_halving.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "host/surrogate/evolution.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

// Stages, as shares of the budget. Min-sum is dearer to predict, and cheaper to simulate.
constexpr double kAnnealingForSpa = 0.08;
constexpr double kAnnealingForMinSum = 0.22;
constexpr double kLastRound = 0.62;
constexpr double kEndOfEightBits = 0.7;
constexpr double kStartOfFinal = 0.87;
constexpr double kMostForARanking = 0.06;

// A larger budget buys more races, finer ones, more local searches, and a BLER nearer to the
// target. These scale with roots of SearchSteps::information(), which is some 2e7 for two minutes
// on two cores. That gives races from 0.017 dB at a BLER of 0.05 to 0.013 dB at 0.004, and six
// local searches.
constexpr double kFirstBler = 0.05;
constexpr double kLastBlerFactor = 1.2;
constexpr double kResolutionFactor = 1.2;
constexpr double kLocalSearchesDivisor = 11;
constexpr double kMostLocalSearches = 16;

constexpr std::size_t kFinalistsFromPath = 5;
constexpr std::size_t kMostSteps = 200;

void drop_duplicates(std::vector<Candidate>& pool) {
  std::unordered_set<std::size_t> seen;
  std::erase_if(pool, [&](const Candidate& candidate) {
    return !seen.insert(candidate.design.fingerprint()).second;
  });
}

}  // namespace

SuccessiveHalving::SuccessiveHalving(const Space& space, const SearchSettings& settings, Vary vary,
                                     StepJournal& journal, std::string_view task)
    : settings_(settings),
      journal_(journal),
      search_steps_(space, settings, vary, journal),
      task_(task) {}

double SuccessiveHalving::stage() const {
  return std::min((journal_.spent() - from_) / (until_ - from_), 1.0);
}

double SuccessiveHalving::frames_until(double end) const {
  return std::max(end - stage(), 0.0) * (until_ - from_) * journal_.budget_frames();
}

double SuccessiveHalving::target_bler(const Candidate& candidate) const {
  return settings_.objective == Objective::kBler
             ? std::clamp(candidate.curves.front().bler_at(settings_.snrs_db.front()), 1e-12, 0.95)
             : settings_.target_bler;
}

RacePlan SuccessiveHalving::race_plan_for(const Candidate& candidate) const {
  const double frames = std::max((until_ - from_) * journal_.budget_frames(), 1.0);
  const double first = std::max(kFirstBler, target_bler(candidate));
  const double last =
      std::clamp(kLastBlerFactor / std::cbrt(search_steps_.information(candidate, first, frames)),
                 target_bler(candidate), first);
  const double along = std::min(stage() / kStartOfFinal, 1.0);
  const double bler = first * std::pow(last / first, along);
  return {.bler = bler,
          .resolution_db = kResolutionFactor * std::pow(0.5, along) /
                           std::pow(search_steps_.information(candidate, bler, frames), 0.25),
          .most_frames = frames_until(kStartOfFinal),
          .deadline = std::lerp(from_, until_, (kStartOfFinal + 1) / 2),
          .stand_in = stage() < kEndOfEightBits ? Precision::kI8 : Precision::kI16,
          .win_sigmas = 0.7};
}

void SuccessiveHalving::follow(const Candidate& leader) {
  leader_ = leader;
  const bool by_bler = settings_.objective == Objective::kBler;
  double score = 0;
  for (const Waterfall& curve : leader.curves) {
    score +=
        (by_bler ? curve.bler_at(settings_.snrs_db.front()) : curve.snr_at(settings_.target_bler)) /
        static_cast<double>(leader.curves.size());
  }
  if (static_cast<double>(steps_.size()) <= stage() * kMostSteps) {
    steps_.push_back({.frames = journal_.frames(), .score = score});
  }
  journal_.simulator().monitor().progress(
      task_, std::min(journal_.spent(), 1.0),
      fmt::format("{} candidates, {}", journal_.candidates(),
                  by_bler ? fmt::format("BLER near {:.1e}", score)
                          : fmt::format("near SNR {:.2f} dB", score)));
}

std::vector<Candidate> SuccessiveHalving::take(const std::function<StepOutcome(Step&)>& step) {
  StepOutcome outcome = journal_.step(start_, step);
  losers_.insert(outcome.losers.begin(), outcome.losers.end());
  return std::move(outcome.ranking);
}

std::vector<Candidate> SuccessiveHalving::first_candidates(std::span<const Design> extra_designs,
                                                           bool anneals) {
  const double annealing =
      has_sum_product_surrogate(start_.decoder) ? kAnnealingForSpa : kAnnealingForMinSum;
  std::vector<Candidate> pool = take([&](Step& step) {
    return anneals ? search_steps_.anneal_starts(step, start_, annealing * (until_ - from_))
                   : StepOutcome();
  });
  for (const Design& design : extra_designs) {
    pool.push_back({.design = design});
  }
  pool.push_back({.design = start_});
  drop_duplicates(pool);
  const auto edges = [](const Candidate& candidate) {
    return candidate.design.patterns.front().edges();
  };
  if (const int least = edges(std::ranges::min(pool, {}, edges)); !settings_.allows_edges(least)) {
    throw InputError(fmt::format(
        "no pattern within --max-edges {} was found, and the least had {}; raise it, or vary more",
        settings_.max_edges, least));
  }
  std::erase_if(pool, [&](const Candidate& candidate) {
    return !search_steps_.is_eligible(candidate.design);
  });
  pool = take([&](Step& step) {
    StepOutcome outcome =
        search_steps_.locate_first(step, pool, std::max(kFirstBler / 2, settings_.target_bler));
    outcome.candidates = pool.size();
    return outcome;
  });
  if (pool.empty()) {
    throw UnreachableTarget(
        fmt::format("the target BLER of {:g} cannot be reached: no pattern was found that decodes; "
                    "send more bits, use more iterations, or allow more with --vary{}",
                    settings_.target_bler, settings_.max_edges != 0 ? " or --max-edges" : ""));
  }
  return pool;
}

std::vector<Candidate> SuccessiveHalving::rank(std::vector<Candidate> pool, const RacePlan& plan) {
  drop_duplicates(pool);
  pool = take([&](Step& step) { return search_steps_.rank(step, pool, plan); });
  pool.resize(std::min(pool.size(), plan.places));
  follow(pool.front());
  return pool;
}

std::vector<Candidate> SuccessiveHalving::local_search(Candidate& current, double end) {
  // A small space runs out of neighbours, and a race may not fit in what is left.
  constexpr int kMostIdleSteps = 5;
  const double begin = stage();
  const bool leads = leader_ && leader_->design.fingerprint() == current.design.fingerprint();
  std::vector<Candidate> path;
  for (int idle = 0; stage() < end && idle < kMostIdleSteps;) {
    const std::uint64_t frames_before = journal_.frames();
    Candidate next =
        take([&](Step& step) {
          return search_steps_.local_search(step, current, race_plan_for(current), losers_);
        }).front();
    idle = journal_.frames() == frames_before ? idle + 1 : 0;
    if ((stage() - begin) * kFinalistsFromPath >
        static_cast<double>(path.size() + 1) * (end - begin)) {
      path.push_back(current);
    }
    current = std::move(next);
    follow(leads ? current : leader_.value_or(current));
  }
  return path;
}

void SuccessiveHalving::run_final(std::vector<Candidate> pool,
                                  std::span<const Design> extra_designs) {
  // Fewer errors than this, for about three rivals, would leave the final to chance.
  constexpr double kErrors = 3 * 150;
  constexpr double kFinestDb = 0.002;
  const std::vector<Waterfall> curves = pool.front().curves;
  for (const Design& design : extra_designs) {
    pool.push_back({.design = design, .curves = curves});
  }
  pool.insert(pool.begin(), {.design = start_, .curves = curves});
  std::erase_if(pool, [&](const Candidate& candidate) {
    return !search_steps_.is_eligible(candidate.design);
  });
  const double frames = frames_until(1);
  if (frames * kFirstBler < kErrors / 2) {
    // The start would win for lack of evidence. The gain's measurement checks the leader anyway.
    return;
  }
  double bler = target_bler(pool.front());
  while (bler < kFirstBler && frames * search_steps_.errors_per_frame(bler) < kErrors) {
    bler *= 1.25;
  }
  rank(pool, {.bler = bler,
              .resolution_db = kFinestDb,
              .most_frames = frames,
              .deadline = until_,
              .win_sigmas = 2});
}

void SuccessiveHalving::run(const Design& start, std::span<const Design> extra_designs,
                            double until, bool anneals) {
  start_ = start;
  from_ = std::min(journal_.spent(), until - 1e-6);
  until_ = until;
  std::vector<Candidate> pool = first_candidates(extra_designs, anneals);
  const auto thin_to = [&](std::size_t places) {
    RacePlan plan = race_plan_for(pool.front());
    // Starts differ in their slopes far more than neighbours do.
    plan.bler = std::max(plan.bler / 4, target_bler(pool.front()));
    plan.places = places;
    plan.resolution_db *= 0.7;
    plan.most_frames = std::min(plan.most_frames, frames_until(stage() + kMostForARanking));
    plan.win_sigmas = 0;
    std::vector<Candidate> all = pool;
    pool = rank(std::move(pool), plan);
    return all;
  };
  const double information = search_steps_.information(pool.front(), kFirstBler, frames_until(1));
  thin_to(static_cast<std::size_t>(
      std::clamp(std::pow(information, 0.25) / kLocalSearchesDivisor, 2.0, kMostLocalSearches)));

  std::vector<Candidate> reserve;
  while (pool.size() > 1) {
    const double rounds = std::ceil(std::log2(pool.size()));
    const double round = std::max(kLastRound - stage(), 0.0) / rounds;
    const double begin = stage();
    for (std::size_t index = 0; index < pool.size(); ++index) {
      local_search(pool[index], begin + round * static_cast<double>(index + 1) /
                                            static_cast<double>(pool.size()));
    }
    reserve = thin_to((pool.size() + 1) / 2);
  }
  std::ranges::move(local_search(pool.front(), kStartOfFinal), std::back_inserter(reserve));
  std::ranges::move(reserve, std::back_inserter(pool));
  run_final(std::move(pool), extra_designs);
}

}  // namespace spat
